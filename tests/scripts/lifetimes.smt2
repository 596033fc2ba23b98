; Global declarations outlast a pop.
(set-option :global-declarations true)
(push)
(declare-const x Int)
(assert (! (> x 0) :named positive))
(define-fun-rec same ((n Int)) Int n)
(assert (! (> (same x) 5) :named large))
(pop)
(assert (not positive))
(check-sat)
;= sat
(assert large)
(check-sat)
;= unsat
(reset)

; After reset-assertions, a name may be used as it was, or declared anew.
(declare-const x Int)
(declare-const y Int)
(define-fun k () Int 1)
(define-fun-rec bad ((n Int)) Int (+ 1 (bad n)))
(check-sat)
;= unsat
(reset-assertions)
(declare-const x Int)
(define-fun k () Int 2)
(assert (= x y k))
(check-sat)
(get-value (x))
;= sat ((x 2))
(define-fun-rec bad ((n Int)) Int (+ 1 (bad n)))
(check-sat)
;= unsat
(reset)

; Assertions, levels and options outlast a time-out.
(set-option :smtlib2_compliant true)
;= success
(set-option :print-success false)
(set-option :pp.decimal true)
(set-option :timeout 1)
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert (> x 0))
(push)
(assert (= (+ (* x x x) (* y y y) (* z z z)) 33))
(check-sat)
;= unknown
(pop)
(assert (< x 0))
(set-option :timeout 0)
(check-sat)
(simplify (/ 1.0 4.0))
;= unsat 0.25
(reset)
(simplify (/ 1.0 4.0))
;= (/ 1.0 4.0)

; This definition has no solution only for some values of the constant.
(declare-const c Int)
(define-fun-rec f ((n Int)) Int (ite (> c 0) (+ 1 (f n)) 0))
(check-sat)
;= unknown
