:- theory(ac, [nodes(2000000), seconds(300)]).
ac{X + Y = Y + X}.
ac{X + (Y + Z) = (X + Y) + Z}.

% Only a saturated graph shows that there is no proof.
saturates :- \+ ac{a + b + c + d + e + f + g + h + i + j + k = z}.
