; :opt.priority holds after a recursive definition.
(define-fun-rec same ((n Int)) Int n)
(declare-const n Int)
(assert (<= 1 n 2))
(set-option :opt.priority box)
(minimize n)
(maximize n)
(check-sat)
(get-objectives)
;= sat
;= (objectives (n 1) (n 2) )
