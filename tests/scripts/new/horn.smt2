; Horn clauses have a solver of their own, which a push would turn off.
(set-logic HORN)
(declare-fun counts (Int Int) Bool)
(assert (counts 0 0))
(assert (forall ((i Int) (j Int)) (=> (counts i j) (counts (+ i 1) (+ j 2)))))
(push 1)
(assert (forall ((i Int) (j Int)) (=> (and (counts i j) (< j 0)) false)))
(check-sat)
;= sat
(pop 1)
(push 1)
(assert (forall ((i Int) (j Int)) (=> (and (counts i j) (= j 10)) false)))
(check-sat)
;= unsat
