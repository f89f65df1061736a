; lha-synth certificate, version 2
; game: cart
; claim: the game is controllable: it has an initial state, and every one is in the region
; claim: from the region, the controller can reach the goal, and be safe until then
; claim: nothing about the states outside the region, which need not be maximal
; outcomes: chosen
; variable: x0 is x
; variable: x1 is time_left
; The claims hold if every check-sat answers unsat. Well-formedness is not among them.
; Comments decide nothing: `lha-synth certify --model` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":2,"obligations":17,"warnings":[],"witness":{"objective":"reach","verdict":"controllable","region":"sufficient","variables":["x","time_left"],"initial":{"location":"parked","values":["0","6"]},"locations":[
{"name":"parked","edges":[["start","rolling"]],"win":[
{"piece":["1 >= 6","0 1 >= 0","0 -1 >= -6","-1 >= -7"],"jumps":{},"neighbours":[],"acts":[],"progress":[0,{"arrive":[]}]},
{"piece":["1 1 >= 6","0 -1 >= -6","-1 > -6"],"jumps":{},"neighbours":[],"acts":[],"progress":[2,{"act":[0]}]}],"acts":[
{"piece":["1 1 >= 6","0 -1 >= -6","-1 > -6"],"leap":{"edge":0,"target":0,"choice":[[],[]]},"rank":2}],"rooms":[
{"piece":["0 -1 >= -6"],"arrival":[["0 0 1 > 0","0 -1 1 >= -6"],["1 0 0 -1 == 0"],["0 1 -1 0 -1 == 0"]],"onward":null}]},
{"name":"rolling","edges":[["brake","parked"]],"win":[
{"piece":["1 1 >= 6","0 -1 >= -6","-1 > -6"],"jumps":{},"neighbours":[1],"acts":[],"progress":[1,"wait"]},
{"piece":["1 >= 6","0 1 >= 0","0 -1 >= -6","-1 >= -7"],"jumps":{},"neighbours":[],"acts":[],"progress":[1,{"act":[0]}]}],"acts":[
{"piece":["1 >= 6","0 1 >= 0","0 -1 >= -6","-1 >= -7"],"leap":{"edge":0,"target":0,"choice":[[],[]]},"rank":1}],"rooms":[
{"piece":["0 -1 >= -6"],"arrival":[["0 -1 1 >= -6","0 0 1 > 0"],["1 0 2 -1 >= 0","-1 0 -1 1 >= 0"],["0 1 -1 0 -1 == 0"]],"onward":null}]}]}}|)

(declare-const x0 Real)
(declare-const x1 Real)
(declare-const y0 Real)
(declare-const y1 Real)
(declare-const f0 Real)
(declare-const f1 Real)
(declare-const delay Real)
(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
(define-fun initial0 ((x0 Real) (x1 Real)) Bool (and (= x0 0) (= x1 6)))
(define-fun invariant0 ((x0 Real) (x1 Real)) Bool (>= (* (- 1) x1) (- 6)))
(push 1) (echo "1: in parked, there is an initial state")
  (assert (and (= x0 0) (= x1 6) (not (and (initial0 x0 x1) (invariant0 x0 x1)))))
  (check-sat) (pop 1)

; In parked.
(define-fun win0 ((x0 Real) (x1 Real)) Bool (and (>= x0 6) (>= x1 0) (>= (* (- 1) x1) (- 6)) (>= (* (- 1) x0) (- 7))))
(define-fun win1 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 x1) 6) (>= (* (- 1) x1) (- 6)) (> (* (- 1) x0) (- 6))))
(define-fun region0 ((x0 Real) (x1 Real)) Bool (or (win0 x0 x1) (win1 x0 x1)))
(push 1) (echo "2: in parked, the initial states are in the region")
  (assert (and (initial0 x0 x1) (invariant0 x0 x1) (not (region0 x0 x1))))
  (check-sat) (pop 1)
(define-fun act0 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 x1) 6) (>= (* (- 1) x1) (- 6)) (> (* (- 1) x0) (- 6))))
(define-fun edge0 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (invariant0 x0 x1) (and (= (+ x0 (* (- 1) y0)) 0) (= (+ x1 (* (- 1) y1)) 0)) (invariant0 y0 y1)))
(push 1) (echo "3: in parked, start to rolling leads from act piece 0 into the region")
  (assert (and (act0 x0 x1) (not (and (edge0 x0 x1 x0 x1) (win1 x0 x1)))))
  (check-sat) (pop 1)
(define-fun goal0 ((x0 Real) (x1 Real)) Bool (and (>= x0 6) (>= (* (- 1) x0) (- 7)) (>= x1 0)))
(push 1) (echo "4: in parked, piece 0 of the region lies in the goal")
  (assert (and (win0 x0 x1) (not (and (goal0 x0 x1) (invariant0 x0 x1)))))
  (check-sat) (pop 1)
(define-fun hazard0 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x0) 0))
(define-fun hazard1 ((x0 Real) (x1 Real)) Bool (> x0 8))
(define-fun hazard2 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x1) 0))
(define-fun unsafe0 ((x0 Real) (x1 Real)) Bool (or (hazard0 x0 x1) (hazard1 x0 x1) (hazard2 x0 x1)))
(push 1) (echo "5: in parked, piece 1 of the region is safe")
  (assert (and (win1 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(push 1) (echo "6: in parked, piece 1 of the region satisfies the invariant")
  (assert (and (win1 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(push 1) (echo "7: in parked, piece 1 of the region has a command")
  (assert (and (win1 x0 x1) (not (act0 x0 x1))))
  (check-sat) (pop 1)
(define-fun room0 ((x0 Real) (x1 Real)) Bool (>= (* (- 1) x1) (- 6)))
(push 1) (echo "8: in parked, a room for time to pass in satisfies the invariant")
  (assert (and (room0 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(define-fun closure0 ((x0 Real) (x1 Real)) Bool (>= (* (- 1) x1) (- 6)))
(declare-const u0 Real)
(declare-const u1 Real)
(declare-const u2 Real)
(define-fun step0 ((x0 Real) (x1 Real) (delay Real) (y0 Real) (y1 Real)) Bool (and (> delay 0) (= (+ x0 (* (- 1) y0)) 0) (= (+ x1 (* (- 1) delay) (* (- 1) y1)) 0)))

; In rolling.
(define-fun region1 ((x0 Real) (x1 Real)) Bool (or (win1 x0 x1) (win0 x0 x1)))
(define-fun act1 ((x0 Real) (x1 Real)) Bool (and (>= x0 6) (>= x1 0) (>= (* (- 1) x1) (- 6)) (>= (* (- 1) x0) (- 7))))
(push 1) (echo "9: in rolling, brake to parked leads from act piece 0 into the region")
  (assert (and (act1 x0 x1) (not (and (edge0 x0 x1 x0 x1) (win0 x0 x1)))))
  (check-sat) (pop 1)
(define-fun flow0 ((f0 Real) (f1 Real)) Bool (and (>= f0 1) (>= (* (- 1) f0) (- 2)) (= f1 (- 1))))
(define-fun invariant_after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (>= (* (- 1) x1) (- 6)) (or (> (* (- 1) x1) (- 6)) (>= (* (- 1) f1) 0))))
(define-fun after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= (+ x0 x1) 6) (or (> (+ x0 x1) 6) (>= (+ f0 f1) 0))) (and (>= (* (- 1) x1) (- 6)) (or (> (* (- 1) x1) (- 6)) (>= (* (- 1) f1) 0))) (and (>= (* (- 1) x0) (- 6)) (or (> (* (- 1) x0) (- 6)) (> (* (- 1) f0) 0)))))
(define-fun after1 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= x0 6) (or (> x0 6) (>= f0 0))) (and (>= x1 0) (or (> x1 0) (>= f1 0))) (and (>= (* (- 1) x1) (- 6)) (or (> (* (- 1) x1) (- 6)) (>= (* (- 1) f1) 0))) (and (>= (* (- 1) x0) (- 7)) (or (> (* (- 1) x0) (- 7)) (>= (* (- 1) f0) 0)))))
(push 1) (echo "10: in rolling, time does not lead from piece 0 of the region out of the region")
  (assert (and (win1 x0 x1) (flow0 f0 f1) (invariant_after0 x0 x1 f0 f1) (and (not (after0 x0 x1 f0 f1)) (not (after1 x0 x1 f0 f1)))))
  (check-sat) (pop 1)
(define-fun backward_flow0 ((f0 Real) (f1 Real)) Bool (and (>= (* (- 1) f0) 1) (>= f0 (- 2)) (= f1 1)))
(push 1) (echo "11: in rolling, time does not lead from piece 0 of the region out of the region, onto a face that it lacks")
  (assert (and (invariant0 x0 x1) (and (not (win1 x0 x1)) (not (win0 x0 x1))) (backward_flow0 f0 f1) (after0 x0 x1 f0 f1)))
  (check-sat) (pop 1)
(define-fun step1 ((x0 Real) (x1 Real) (delay Real) (y0 Real) (y1 Real)) Bool (and (> delay 0) (>= (+ (* (- 1) x0) (* (- 1) delay) y0) 0) (>= (+ x0 (* 2 delay) (* (- 1) y0)) 0) (= (+ x1 (* (- 1) delay) (* (- 1) y1)) 0)))
(push 1) (echo "12: in rolling, time does not stay in piece 0 of the region for ever")
  (assert (and (win1 x0 x1) (step1 x0 x1 delay y0 y1) (win1 y0 y1) (and (and (>= (+ f0 f1) 0) (>= (* (- 1) f1) 0) (>= (* (- 1) f0) 0)) (and (>= f0 1) (>= (* (- 1) f0) (- 2)) (= f1 (- 1))))))
  (check-sat) (pop 1)
(define-fun closure1 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 x1) 6) (>= (* (- 1) x1) (- 6)) (>= (* (- 1) x0) (- 6))))
(push 1) (echo "13: in rolling, time does not stop at an open end of piece 0 of the region")
  (assert (and (win1 x0 x1) (step1 x0 x1 delay y0 y1) (closure1 y0 y1) (not (invariant0 y0 y1))))
  (check-sat) (pop 1)
(push 1) (echo "14: in rolling, piece 1 of the region is safe")
  (assert (and (win0 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(push 1) (echo "15: in rolling, piece 1 of the region satisfies the invariant")
  (assert (and (win0 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(push 1) (echo "16: in rolling, piece 1 of the region has a command")
  (assert (and (win0 x0 x1) (not (act1 x0 x1))))
  (check-sat) (pop 1)
(push 1) (echo "17: in rolling, time does not stop where the controller waits")
  (assert (and (= u0 (+ (larger (+ x1 (- 6)) 0) 1)) (= (* 2 u1) (+ (+ x0 u0) (+ x0 (* 2 u0)))) (= u2 (+ x1 (* (- 1) u0))) (win1 x0 x1) (not (and (closure0 x0 x1) (and (step1 x0 x1 u0 u1 u2) (room0 u1 u2))))))
  (check-sat) (pop 1)
