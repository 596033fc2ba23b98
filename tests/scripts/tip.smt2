; TIP's syntax, and SMT-LIB 2.7's.
(declare-datatype seq2 (par (a) ((none) (some (first a) (others (seq2 a))))))
(declare-const missing (par (a) a))
(define-fun-rec each (par (a b) (((f (=> a b)) (xs (seq2 a))) (seq2 b)))
  (match xs ((none (_ none b)) ((some y ys) (some (@ f y) (each f ys))))))
(define-funs-rec
  ((par (a) (odd-ones ((xs (seq2 a))) (seq2 a))) (par (a) (even-ones ((xs (seq2 a))) (seq2 a))))
  ((match xs (((some y ys) (some y (even-ones ys))) (_ (_ none a))))
   (match xs (((some y ys) (odd-ones ys)) (_ (_ none a))))))
(define-fun first-of (par (a) (((xs (seq2 a))) a)) (match xs (((some y ys) y) (_ (_ missing a)))))
(prove (par (a b) (forall ((f (=> a b)) (xs (seq2 a))) (= (each f (odd-ones xs)) (odd-ones (each f xs))))))
;= unsat
(prove (par (a) (forall ((xs (seq2 a))) (= (each (lambda ((x a)) x) xs) (odd-ones xs)))))
;= sat
(prove (= (first-of (_ none Int)) 0))
;= sat

(declare-sort-parameter T)
(define-fun-rec count ((xs (seq2 T))) Int (match xs ((none 0) ((some y ys) (+ 1 (count ys))))))
(define-fun double ((n Int)) Int (* 2 n))
(declare-const g (-> Int Int Int))
(declare-const ns (seq2 Int))
(assert (forall ((xs (seq2 T))) (>= (count xs) 0)))
(assert (= (each double ns) (some 6 (as none (seq2 Int)))))
(assert (= (@ g 1 2) (count ns)))
(check-sat)
;= sat
(get-value ((first ns) (g 1 2)))
;= (((first ns) 3)
;=  ((g 1 2) 1))

; This holds at no sort.
(assert (forall ((xs (seq2 T))) (= (count xs) 0)))
(check-sat)
;= unsat
