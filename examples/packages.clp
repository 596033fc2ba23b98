% Explains why a set of packages can't be installed, and what to give up. Version 0 means "not installed".
rules([app-App, web-Web, tls-Tls, json-Json, log-Log], [
    'app is wanted'-{App >= 1},
    'app needs web 2 or later'-{App >= 1 => Web >= 2},
    'app needs log'-{App >= 1 => Log >= 1},
    'web 2 and later needs tls 3'-{Web >= 2 => Tls = 3},
    'web needs json'-{Web >= 1 => Json >= 1},
    'tls 3 conflicts with log before 2'-{Tls = 3 => (Log = 0 ; Log >= 2)},
    'log is pinned to 1'-{Log = 1},
    'json is pinned to 4'-{Json = 4}
]).

available(_-Version) :- {Version >= 0, Version =< 4}.

problem(Packages, Rules) :- rules(Packages, Rules), maplist(available, Packages).

% Every reason, as a set of rules from which none can be left out.
?- problem(_, _Rules), findall(_Why, mus(_Rules, _Why), Reasons).
%= Reasons = [['app is wanted','app needs web 2 or later','web 2 and later needs tls 3','tls 3 conflicts with log before 2','log is pinned to 1']]

% Every smallest way out.
?- problem(_, _Rules), setof(_Dropped, mcs(_Rules, _Dropped), Fixes).
%= Fixes = [['app is wanted'],['app needs web 2 or later'],['log is pinned to 1'],['tls 3 conflicts with log before 2'],['web 2 and later needs tls 3']]

% Without the pin, the oldest versions that work.
?- problem(Packages, _Rules), exclude([_Name-_]>>(_Name == 'log is pinned to 1'), _Rules, _Kept),
   pairs_values(_Kept, _Constraints), maplist(call, _Constraints), pairs_values(Packages, _Versions), maplist(minimize, _Versions).
%= Packages = [app-1,web-2,tls-3,json-4,log-2]
