% Each time has an offset, so that the local zone makes no difference.

?- stamp_date_time(1.0e9, Date, 'UTC'), date_time_value(time, Date, Time).
%= Date = date(2001,9,9,1,46,40.0,0,'UTC',-), Time = time(1,46,40.0)
?- date_time_stamp(date(2006, 7, 214, 0, 0, 0, 0, -, -), _Stamp), stamp_date_time(_Stamp, Date, -3600).
%= Date = date(2007,1,30,1,0,0.0,-3600,-,-)
?- format_time(atom(Text), '%a, %d %b %Y %T.%3f %:z %j', date(2024, 2, 29, 13, 5, 9.25, -7200, -, -)).
%= Text = 'Thu, 29 Feb 2024 13:05:09.250 +02:00 060'
?- day_of_the_week(date(2000, 1, 1), A), day_of_the_year(date(2020, 3, 1), B).
%= A = 6, B = 61
?- parse_time('2020-03-04T10:20:30.5+01:00', A), parse_time('2020-W10-3T00Z', B).
%= A = 1583313630.5, B = 1583280000.0
?- parse_time('Fri, 08 Dec 2006 15:29:44 GMT', Format, Stamp).
%= Format = rfc_1123, Stamp = 1165591784.0
?- parse_time(yesterday, _).
%= false
?- catch(stamp_date_time(1.0e300, _, 0), error(Formal, _), true).
%= Formal = representation_error(time)
?- catch(date_time_stamp(date(2000, 1, 9223372036854775807), _), error(Formal, _), true).
%= Formal = representation_error(time)
?- catch(format_time(atom(_), '%', 0), error(Formal, _), true).
%= Formal = existence_error(format,'%')
