% Dates and times. Years run from -9999 to 9999.

%! format_time(Target, Format, Time)
%! format_time(Target, Format, Time, Locale)
% Writes a stamp or a date to a target of format/3, with the directives of C's `strftime` and `%f` for parts of a second.
% Names are always in English.
format_time(Target, Format, Time) :- '$time_text'(Format, Time, Text), format(Target, "~w", [Text]).
format_time(Target, Format, Time, Locale) :- must_be(oneof([posix]), Locale), format_time(Target, Format, Time).

%! date(Date)
% Date is today's `date(Year, Month, Day)`.
date(Date) :- get_time(Now), stamp_date_time(Now, Whole, local), date_time_value(date, Whole, Date).

%! date_time_value(Key, Date, Value)
% Value is the `year`, `month`, `day`, `hour`, `minute`, `second`, `utc_offset`, `time_zone`, `daylight_saving`, `date`
% or `time` of a `date/9`.
date_time_value(Key, date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, IsSummer), Value) :-
    Fields = [
        year-Year, month-Month, day-Day, hour-Hour, minute-Minute, second-Second, utc_offset-Offset, time_zone-Zone,
        daylight_saving-IsSummer, date-date(Year, Month, Day), time-time(Hour, Minute, Second)
    ],
    ( atom(Key) -> memberchk(Key-Found, Fields) ; member(Key-Found, Fields) ), Found \== (-), Value = Found.

%! day_of_the_week(Date, Number)
%! day_of_the_year(Date, Number)
% The place of `date(Year, Month, Day)`, counting from 1. A week starts on Monday.
day_of_the_week(Date, Number) :- '$time_text'('%u', Date, Text), number_string(Number, Text).
day_of_the_year(Date, Number) :- '$time_text'('%j', Date, Text), number_string(Number, Text).

%! parse_time(Text, Stamp)
%! parse_time(Text, Format, Stamp)
% Reads a time in the format `iso_8601` or `rfc_1123`. One with no offset is local.
parse_time(Text, Stamp) :- parse_time(Text, _, Stamp).
parse_time(Text, Format, Stamp) :-
    text_to_string(Text, String), string_codes(String, Codes), written_time(Format, Date, Codes, []), !, date_time_stamp(Date, Stamp).

written_time(iso_8601, date(Year, Month, Day, Hour, Minute, Second, Offset, -, -)) -->
    fixed_digits(4, Year), optional_code(0'-), iso_day(Year, Month, Day),
    ( ( `T` ; ` ` ), clock_time(Hour, Minute, Second), zone_offset(Offset) ; { Hour = 0, Minute = 0, Second = 0 } ).
written_time(rfc_1123, date(Year, Month, Day, Hour, Minute, Second, Offset, -, -)) -->
    [_, _, _], `, `, ( fixed_digits(2, Day) ; fixed_digits(1, Day) ), ` `, [A, B, C], ` `, fixed_digits(4, Year), ` `,
    clock_time(Hour, Minute, Second), optional_code(0'\s), zone_offset(Offset),
    { nth1(Month, [`Jan`, `Feb`, `Mar`, `Apr`, `May`, `Jun`, `Jul`, `Aug`, `Sep`, `Oct`, `Nov`, `Dec`], [A, B, C]) }.

iso_day(_, Month, Day) --> fixed_digits(2, Month), ( optional_code(0'-), fixed_digits(2, Day) ; { Day = 1 } ).
iso_day(_, 1, Day) --> fixed_digits(3, Day).
% The first week is the one that holds the fourth of January.
iso_day(Year, 1, Day) -->
    `W`, fixed_digits(2, Week), ( optional_code(0'-), fixed_digits(1, Weekday) ; { Weekday = 1 } ),
    { day_of_the_week(date(Year, 1, 4), Fourth), Day is 7 * (Week - 1) + Weekday + 4 - Fourth }.

clock_time(Hour, Minute, Second) -->
    fixed_digits(2, Hour), clock_field(Minute), clock_field(Whole),
    ( ( `.` ; `,` ), digit(First), digits(Others) -> { number_codes(Part, [0'0, 0'., First|Others]) } ; { Part = 0 } ),
    { Second is Whole + Part }.

clock_field(Value) --> ( optional_code(0':), fixed_digits(2, Value) -> [] ; { Value = 0 } ).

zone_offset(0) --> `Z` ; `GMT` ; `UTC`.
zone_offset(West) -->
    ( `+`, { Sign = -1 } ; `-`, { Sign = 1 } ), fixed_digits(2, Hours), clock_field(Minutes), { West is Sign * (Hours * 60 + Minutes) * 60 }.
zone_offset(_) --> [].

optional_code(Code) --> ( [Code] -> [] ; [] ).

fixed_digits(Count, Value, Codes, Rest) :-
    length(Digits, Count), append(Digits, Rest, Codes), digits(Digits, Digits, []), number_codes(Value, Digits).
