% A hundred integrands of the kinds that a first course in calculus sets. The list was fixed before the integrator was
% written.

% Powers and the table.
integrand(x^5 - 3*x^2 + 7).
integrand((x^2 + 1)^2 / x).
integrand(sqrt(x)).
integrand(1 / x^(1/3)).
integrand((x^3 - 2*sqrt(x)) / x).
integrand(2^x).
integrand(3*cos(x) - 4*sin(x)).
integrand(sec(x)^2).
integrand(sec(x)*tan(x)).
integrand(1 / (1 + x^2)).
integrand(1 / sqrt(1 - x^2)).
integrand(cosh(x)).

% Substitution.
integrand((3*x - 2)^20).
integrand(x*sqrt(1 - x^2)).
integrand(x^2*exp(x^3)).
integrand(x*cos(x^2)).
integrand(x / (x^2 + 1)^2).
integrand(log(x)^2 / x).
integrand(1 / (x*log(x))).
integrand(sin(sqrt(x)) / sqrt(x)).
integrand(exp(x) / (1 + exp(x))).
integrand(exp(x) / (1 + exp(2*x))).
integrand(cos(x)*exp(sin(x))).
integrand(sin(x) / (1 + cos(x)^2)).
integrand(exp(1/x) / x^2).
integrand(atan(x) / (1 + x^2)).
integrand(x / (1 + x^4)).
integrand(x*sqrt(x + 2)).
integrand(x^3*sqrt(x^2 + 1)).
integrand(x / sqrt(1 - x^4)).
integrand(sqrt(1 + log(x)) / x).
integrand(exp(x)*sqrt(1 + exp(x))).

% Parts.
integrand(x*exp(x)).
integrand(x*cos(5*x)).
integrand(x^2*sin(x)).
integrand(x^3*exp(-x)).
integrand(log(x)).
integrand(x^2*log(x)).
integrand(log(x)^2).
integrand(log(x) / x^2).
integrand(atan(x)).
integrand(asin(x)).
integrand(x*atan(x)).
integrand(exp(x)*sin(x)).
integrand(exp(2*x)*cos(3*x)).
integrand(x*sec(x)^2).
integrand(x^3*exp(x^2)).
integrand(exp(sqrt(x))).
integrand(sin(log(x))).
integrand(log(x^2 + 1)).
integrand(x*exp(x) / (x + 1)^2).
integrand(sqrt(x)*log(x)).

% Trigonometric.
integrand(tan(x)).
integrand(sec(x)).
integrand(csc(x)).
integrand(sin(x)^2).
integrand(cos(x)^3).
integrand(sin(x)^3*cos(x)^2).
integrand(sin(x)^2*cos(x)^2).
integrand(cos(x)^4).
integrand(tan(x)^2).
integrand(tan(x)^3).
integrand(tan(x)^2*sec(x)^4).
integrand(sec(x)^3).
integrand(sin(3*x)*cos(5*x)).
integrand(x*sin(x)^2).
integrand(1 / (1 + cos(x))).
integrand(1 / (3*sin(x) - 4*cos(x))).

% Roots of quadratics.
integrand(sqrt(4 - x^2)).
integrand(x^2 / sqrt(9 - x^2)).
integrand(1 / sqrt(x^2 + 4)).
integrand(sqrt(x^2 + 1)).
integrand(1 / (x^2*sqrt(x^2 + 4))).
integrand(sqrt(x^2 - 1) / x).
integrand(1 / (1 + x^2)^(3/2)).
integrand(x / sqrt(3 - 2*x - x^2)).
integrand(sqrt(9 - x^2) / x^2).
integrand(1 / (x*sqrt(x^2 + 1))).

% Partial fractions.
integrand(1 / (x^2 - 1)).
integrand((x + 5) / (x^2 + x - 2)).
integrand((x^3 + x) / (x - 1)).
integrand((x^2 + 2*x - 1) / (2*x^3 + 3*x^2 - 2*x)).
integrand(4*x / (x^3 - x^2 - x + 1)).
integrand((2*x^2 - x + 4) / (x^3 + 4*x)).
integrand(1 / (x^2 + 2*x + 5)).
integrand((4*x^2 - 3*x + 2) / (4*x^2 - 4*x + 3)).
integrand(1 / (x*(x^2 + 1)^2)).
integrand(1 / (x^2 + 1)^2).
integrand(1 / (x^3 + 1)).
integrand(1 / (x^4 - 1)).
integrand(1 / (x^2 - 2)).
integrand(1 / (x^4 + 1)).

% Mixed.
integrand(sqrt(x + 4) / x).
integrand(1 / (1 + sqrt(x))).
integrand(1 / (sqrt(x) + x^(1/3))).
integrand(1 / (1 + exp(x))).
integrand(exp(2*x) / (exp(2*x) + 3*exp(x) + 2)).
integrand(cos(x) / (sin(x)^2 + sin(x))).
integrand(sqrt((1 - x) / (1 + x))).
integrand(x*asin(x)).
