; All values after one check come from one model, whether Z3 or Consort found it.
(define-fun-rec same ((n Int)) Int (ite (< n 0) (same 0) n))
(declare-const r Real)
(assert (and (= (* r r) 2) (> r 0)))
(check-sat)
(get-value ((* r (same 2)) (div 1 0) (= (div (same 1) 0) 0)))
;= sat
;= (((* r (same 2)) (root-obj (+ (^ x 2) (- 8)) 2)) ((div 1 0) 0) ((= (div (same 1) 0) 0) true))
(assert (= (same 3) 3))
(check-sat)
(get-value (r (* r r) (div 1 0) (= (div 1 0) 0)))
;= sat
;= ((r (root-obj (+ (^ x 2) (- 2)) 2)) ((* r r) 2.0) ((div 1 0) 0) ((= (div 1 0) 0) true))
(reset)

(declare-sort U 0)
(declare-const u U)
(declare-const v U)
(declare-const owners (Array Int U))
(declare-fun h (Int) Int)
(define-fun-rec total ((n Int)) Int (ite (< n 1) 0 (+ (h n) (total (- n 1)))))
(assert (and (distinct u v) (= (select owners 1) v) (= (div 3 0) 7) (= (h 1) 5) (= (h 2) 6)))
(check-sat)
(get-value ((total 2) (= (select owners (- (total 1) 4)) v)))
;= sat
;= (((total 2) 11) ((= (select owners (- (total 1) 4)) v) true))
(assert (! (> (total 2) 0) :named positive))
(check-sat)
(get-value ((+ (div 3 0) (total 2)) (= (select owners 1) u) (= (select owners 1) v)))
(get-assignment)
;= sat
;= (((+ (div 3 0) (total 2)) 18) ((= (select owners 1) u) false) ((= (select owners 1) v) true))
;= ((positive true))
