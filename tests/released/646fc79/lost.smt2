; lha-synth certificate, version 2
; game: tank
; claim: the game is uncontrollable: an initial state loses
; claim: the controller can stay in the region for ever, and the region is safe
; claim: every state outside the region loses
; outcomes: chosen
; variable: x0 is level
; variable: x1 is t
; The claims hold if every check-sat answers unsat. Well-formedness is not among them.
; Comments decide nothing: `lha-synth certify --model` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":2,"obligations":11,"warnings":[],"witness":{"verdict":"uncontrollable","region":"maximal","variables":["level","t"],"initial":{"location":"filling","values":["0","0"],"rank":2},"locations":[
{"name":"filling","edges":[["flush","filling"]],"lost":{"0":
{"piece":["0 1 >= 0","-1 > 0"],"reason":{"unsafe":null}},"1":
{"piece":["0 1 >= 0","1 > 10"],"reason":{"unsafe":null}},"2":
{"piece":["0 1 >= 0","1 -2 > -2","0 -1 > -6"],"reason":{"flow":
{"piece":["0 1 >= 0","0 -1 > -6","1 -2 >= -2"],"target":1,"ends":[
{"piece":["0 1 >= 0","0 -1 >= -6","1 > 10"],"arrival":[["1 0 2 > 10","0 0 1 > 0","0 1 1 >= 0","0 -1 -1 >= -6"],["1 0 2 -1 >= 0","-1 0 -1 1 >= 0","0 0 0 1 > 10"],["0 1 1 0 -1 == 0"]],"onward":null},
{"piece":["0 1 >= 0","0 -1 > -6","1 >= 10"],"arrival":[["1 0 2 >= 10","0 0 1 > 0","0 1 1 >= 0","0 -1 -1 > -6"],["1 0 2 -1 >= 0","-1 0 -1 1 >= 0","0 0 0 1 >= 10"],["0 1 1 0 -1 == 0"]],"onward":[["1 0 2 > 10","0 0 1 > 0","0 1 1 >= 0"],["1 0 2 -1 >= 0","-1 0 -1 1 >= 0","0 0 0 1 > 10"],["0 1 1 0 -1 == 0"]]}],"commands":{}}}},"3":
{"piece":["0 1 >= 0"],"reason":{"flow":
{"piece":["0 1 >= 0"],"target":1,"ends":[
{"piece":["0 1 >= 0","1 >= 10"],"arrival":[["1 0 2 >= 10","0 0 1 > 0","0 1 1 >= 0"],["1 0 2 -1 >= 0","-1 0 -1 1 >= 0","0 0 0 1 >= 10"],["0 1 1 0 -1 == 0"]],"onward":[["1 0 2 > 10","0 0 1 > 0","0 1 1 >= 0"],["1 0 2 -1 >= 0","-1 0 -1 1 >= 0","0 0 0 1 > 10"],["0 1 1 0 -1 == 0"]]}],"commands":{"0":[0,2]}}}}},"cells":[{"cut":null,"win":[],"hazards":[],"lost":[3]}]}]}}|)

(declare-const x0 Real)
(declare-const x1 Real)
(declare-const y0 Real)
(declare-const y1 Real)
(declare-const f0 Real)
(declare-const f1 Real)
(declare-const delay Real)
(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
(define-fun initial0 ((x0 Real) (x1 Real)) Bool (and (= x0 0) (= x1 0)))
(define-fun invariant0 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(define-fun lost0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (+ x0 (* (- 2) x1)) (- 2)) (> (* (- 1) x1) (- 6))))
(push 1) (echo "1: in filling, an initial state loses")
  (assert (and (= x0 0) (= x1 0) (not (and (initial0 x0 x1) (invariant0 x0 x1) (lost0 x0 x1)))))
  (check-sat) (pop 1)

; In filling.
(define-fun lost1 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(push 1) (echo "2: in filling, every state outside the region loses")
  (assert (and (invariant0 x0 x1) (not (lost1 x0 x1))))
  (check-sat) (pop 1)
(define-fun hazard0 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x0) 0))
(define-fun hazard1 ((x0 Real) (x1 Real)) Bool (> x0 10))
(define-fun unsafe0 ((x0 Real) (x1 Real)) Bool (or (hazard0 x0 x1) (hazard1 x0 x1)))
(define-fun lost2 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (* (- 1) x0) 0)))
(push 1) (echo "3: in filling, lost piece 0 is unsafe, and so loses")
  (assert (and (lost2 x0 x1) (not (and (invariant0 x0 x1) (unsafe0 x0 x1)))))
  (check-sat) (pop 1)
(define-fun lost3 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> x0 10)))
(push 1) (echo "4: in filling, lost piece 1 is unsafe, and so loses")
  (assert (and (lost3 x0 x1) (not (and (invariant0 x0 x1) (unsafe0 x0 x1)))))
  (check-sat) (pop 1)
(define-fun edge0 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (invariant0 x0 x1) (>= x1 6) (and (= (+ x0 (* (- 1) y0)) 6) (= y1 0)) (invariant0 y0 y1)))
(define-fun way0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (* (- 1) x1) (- 6)) (>= (+ x0 (* (- 2) x1)) (- 2))))
(push 1) (echo "5: in filling, every command on the way of lost piece 2 loses")
  (assert (and (way0 x0 x1) (or (not (invariant0 x0 x1)) (edge0 x0 x1 y0 y1))))
  (check-sat) (pop 1)
(define-fun closure0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= (* (- 1) x1) (- 6)) (>= (+ x0 (* (- 2) x1)) (- 2))))
(define-fun end0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= (* (- 1) x1) (- 6)) (> x0 10)))
(push 1) (echo "6: in filling, end 0 of the way of lost piece 2 leads straight into an older piece")
  (assert (and (end0 x0 x1) (not (and (closure0 x0 x1) (lost3 x0 x1)))))
  (check-sat) (pop 1)
(declare-const u0 Real)
(declare-const u1 Real)
(declare-const u2 Real)
(define-fun step0 ((x0 Real) (x1 Real) (delay Real) (y0 Real) (y1 Real)) Bool (and (> delay 0) (>= (+ (* (- 1) x0) (* (- 1) delay) y0) 0) (>= (+ x0 (* 2 delay) (* (- 1) y0)) 0) (= (+ x1 delay (* (- 1) y1)) 0)))
(define-fun closure1 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= x0 10)))
(define-fun end1 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (* (- 1) x1) (- 6)) (>= x0 10)))
(push 1) (echo "7: in filling, end 1 of the way of lost piece 2 leads straight into an older piece")
  (assert (and (= u0 (+ (larger (+ (* (/ (- 1) 2) x0) 5) (larger 0 (* (- 1) x1))) 1)) (= (* 2 u1) (+ (larger (+ x0 u0) 10) (+ x0 (* 2 u0)))) (= u2 (+ x1 u0)) (end1 x0 x1) (not (or (and (closure0 x0 x1) (lost3 x0 x1)) (and (way0 x0 x1) (closure1 x0 x1) (and (step0 x0 x1 u0 u1 u2) (lost3 u1 u2)))))))
  (check-sat) (pop 1)
(declare-const u3 Real)
(declare-const u4 Real)
(declare-const u5 Real)
(push 1) (echo "8: in filling, lost piece 2 flows to an end of its way, and so loses")
  (assert (and (= (* 2 u0) (+ (larger (+ (* (/ (- 1) 2) x0) 5) (larger 0 (* (- 1) x1))) (+ (* (- 1) x1) 6))) (= (* 2 u1) (+ (larger (+ x0 u0) 10) (+ x0 (* 2 u0)))) (= u2 (+ x1 u0)) (= (* 2 u3) (+ (larger (+ (* (/ (- 1) 2) x0) 5) (larger 0 (* (- 1) x1))) (+ (* (- 1) x1) 6))) (= (* 2 u4) (+ (larger (+ x0 u3) 10) (+ x0 (* 2 u3)))) (= u5 (+ x1 u3)) (lost0 x0 x1) (not (and (invariant0 x0 x1) (and (way0 x0 x1) (or (end0 x0 x1) (and (step0 x0 x1 u0 u1 u2) (end0 u1 u2)) (end1 x0 x1) (and (step0 x0 x1 u3 u4 u5) (end1 u4 u5))))))))
  (check-sat) (pop 1)
(define-fun way1 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(push 1) (echo "9: in filling, every command on the way of lost piece 3 loses")
  (assert (and (way1 x0 x1) (or (not (invariant0 x0 x1)) (and (edge0 x0 x1 y0 y1) (not (or (lost2 y0 y1) (lost0 y0 y1)))))))
  (check-sat) (pop 1)
(define-fun closure2 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(define-fun end2 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= x0 10)))
(push 1) (echo "10: in filling, end 0 of the way of lost piece 3 leads straight into an older piece")
  (assert (and (= u0 (+ (larger (+ (* (/ (- 1) 2) x0) 5) (larger 0 (* (- 1) x1))) 1)) (= (* 2 u1) (+ (larger (+ x0 u0) 10) (+ x0 (* 2 u0)))) (= u2 (+ x1 u0)) (end2 x0 x1) (not (or (and (closure2 x0 x1) (lost3 x0 x1)) (and (way1 x0 x1) (closure1 x0 x1) (and (step0 x0 x1 u0 u1 u2) (lost3 u1 u2)))))))
  (check-sat) (pop 1)
(push 1) (echo "11: in filling, lost piece 3 flows to an end of its way, and so loses")
  (assert (and (= u0 (+ (larger (+ (* (/ (- 1) 2) x0) 5) (larger 0 (* (- 1) x1))) 1)) (= (* 2 u1) (+ (larger (+ x0 u0) 10) (+ x0 (* 2 u0)))) (= u2 (+ x1 u0)) (lost1 x0 x1) (not (and (invariant0 x0 x1) (and (way1 x0 x1) (or (end2 x0 x1) (and (step0 x0 x1 u0 u1 u2) (end2 u1 u2))))))))
  (check-sat) (pop 1)
