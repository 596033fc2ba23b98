; An assertion that Z3 answers with `success` is in force after a recursive definition.
(set-option :smtlib2_compliant true)
(assert false)
(define-fun-rec zero ((n Int)) Int 0)
(check-sat)
;= never sat
