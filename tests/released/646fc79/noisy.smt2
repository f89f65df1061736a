; lha-synth certificate, version 2
; game: tank
; claim: the game is controllable: it has an initial state, and every one is in the region
; claim: the controller can stay in the region for ever, and the region is safe
; claim: nothing about the states outside the region, which need not be maximal
; claim: the controller needs only the location and a reading at each tick: x within 2001/2000
; outcomes: adversarial
; variable: x0 is x
; variable: x1 is since_tick
; The claims hold if every check-sat answers unsat. Well-formedness is not among them.
; Comments decide nothing: `lha-synth certify --model` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":2,"obligations":20,"warnings":[],"witness":{"verdict":"controllable","region":"sufficient","variables":["x","since_tick"],"tolerances":["2001/2000","0"],"initial":{"location":"up","values":["5","1"]},"locations":[
{"name":"up","edges":[["drain","down"],["skip","up"]],"win":[
{"piece":["0 1 >= 0","1 >= 0","0 -1 >= -1","-1 2 >= -8"],"jumps":{},"neighbours":[],"acts":[0,1]}],"acts":[
{"piece":["0 1 == 1","1 >= 2","-1 >= -10"],"leap":{"edge":0,"target":0,"choice":[[],["0 0 0 1 == 0"]]},"outcomes":{"0":[0]}},
{"piece":["0 1 == 1","1 >= 0","-1 >= -8"],"leap":{"edge":1,"target":0,"choice":[[],["0 0 0 1 == 0"]]},"outcomes":{"1":[0]}}],"responses":[{"edge":0,"outcomes":[[0,[[],["0 0 0 1 == 0"]]]],"readings":[[["0 1 == 1","-2000 >= -22001","2000 >= 6001"],{"0":[0]}]]},{"edge":1,"outcomes":[[1,[[],["0 0 0 1 == 0"]]]],"readings":[[["0 1 == 1","2000 >= -2001","-2000 >= -13999"],{"1":[0]}]]}]},
{"name":"down","edges":[["fill","up"],["skip","down"]],"win":[
{"piece":["1 2 >= 2","0 1 >= 0","0 -1 >= -1","-1 >= -10"],"jumps":{},"neighbours":[],"acts":[0,1]}],"acts":[
{"piece":["0 1 == 1","1 >= 0","-1 >= -8"],"leap":{"edge":0,"target":0,"choice":[[],["0 0 0 1 == 0"]]},"outcomes":{"0":[0]}},
{"piece":["0 1 == 1","1 >= 2","-1 >= -10"],"leap":{"edge":1,"target":0,"choice":[[],["0 0 0 1 == 0"]]},"outcomes":{"1":[0]}}],"responses":[{"edge":0,"outcomes":[[0,[[],["0 0 0 1 == 0"]]]],"readings":[[["0 1 == 1","2000 >= -2001","-2000 >= -13999"],{"0":[0]}]]},{"edge":1,"outcomes":[[1,[[],["0 0 0 1 == 0"]]]],"readings":[[["0 1 == 1","-2000 >= -22001","2000 >= 6001"],{"1":[0]}]]}]}]}}|)

(declare-const x0 Real)
(declare-const x1 Real)
(declare-const y0 Real)
(declare-const y1 Real)
(declare-const f0 Real)
(declare-const f1 Real)
(declare-const delay Real)
(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
(define-fun initial0 ((x0 Real) (x1 Real)) Bool (and (= x0 5) (= x1 1)))
(define-fun invariant0 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(push 1) (echo "1: in up, there is an initial state")
  (assert (and (= x0 5) (= x1 1) (not (and (initial0 x0 x1) (invariant0 x0 x1)))))
  (check-sat) (pop 1)

; In up.
(define-fun win0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= x0 0) (>= (* (- 1) x1) (- 1)) (>= (+ (* (- 1) x0) (* 2 x1)) (- 8))))
(define-fun region0 ((x0 Real) (x1 Real)) Bool (win0 x0 x1))
(push 1) (echo "2: in up, the initial states are in the region")
  (assert (and (initial0 x0 x1) (invariant0 x0 x1) (not (region0 x0 x1))))
  (check-sat) (pop 1)
(define-fun hazard0 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x0) 0))
(define-fun hazard1 ((x0 Real) (x1 Real)) Bool (> x0 10))
(define-fun hazard2 ((x0 Real) (x1 Real)) Bool (> x1 1))
(define-fun unsafe0 ((x0 Real) (x1 Real)) Bool (or (hazard0 x0 x1) (hazard1 x0 x1) (hazard2 x0 x1)))
(push 1) (echo "3: in up, the region has no unsafe state")
  (assert (and (invariant0 x0 x1) (region0 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(define-fun act0 ((x0 Real) (x1 Real)) Bool (and (= x1 1) (>= x0 2) (>= (* (- 1) x0) (- 10))))
(declare-const u0 Real)
(define-fun win1 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 (* 2 x1)) 2) (>= x1 0) (>= (* (- 1) x1) (- 1)) (>= (* (- 1) x0) (- 10))))
(define-fun edge0 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (invariant0 x0 x1) (= x1 1) (and (= (+ x0 (* (- 1) y0)) 0) (= y1 0)) (invariant0 y0 y1)))
(push 1) (echo "4: in up, drain to down leads from act piece 0 into the region")
  (assert (and (= u0 0) (act0 x0 x1) (or (not (and (edge0 x0 x1 x0 u0) (win1 x0 u0))) (and (edge0 x0 x1 y0 y1) (not (win1 y0 y1))))))
  (check-sat) (pop 1)
(define-fun act1 ((x0 Real) (x1 Real)) Bool (and (= x1 1) (>= x0 0) (>= (* (- 1) x0) (- 8))))
(push 1) (echo "5: in up, skip to up leads from act piece 1 into the region")
  (assert (and (= u0 0) (act1 x0 x1) (or (not (and (edge0 x0 x1 x0 u0) (win0 x0 u0))) (and (edge0 x0 x1 y0 y1) (not (win0 y0 y1))))))
  (check-sat) (pop 1)
(push 1) (echo "6: in up, piece 0 of the region satisfies the invariant")
  (assert (and (win0 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(define-fun flow0 ((f0 Real) (f1 Real)) Bool (and (>= f0 1) (>= (* (- 1) f0) (- 2)) (= f1 1)))
(define-fun invariant_after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (>= x1 0) (or (> x1 0) (>= f1 0))))
(define-fun after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= x1 0) (or (> x1 0) (>= f1 0))) (and (>= x0 0) (or (> x0 0) (>= f0 0))) (and (>= (* (- 1) x1) (- 1)) (or (> (* (- 1) x1) (- 1)) (>= (* (- 1) f1) 0))) (and (>= (+ (* (- 1) x0) (* 2 x1)) (- 8)) (or (> (+ (* (- 1) x0) (* 2 x1)) (- 8)) (>= (+ (* (- 1) f0) (* 2 f1)) 0)))))
(push 1) (echo "7: in up, time does not lead from piece 0 of the region out of the region")
  (assert (and (win0 x0 x1) (and (not (act0 x0 x1)) (not (act1 x0 x1))) (flow0 f0 f1) (invariant_after0 x0 x1 f0 f1) (not (after0 x0 x1 f0 f1))))
  (check-sat) (pop 1)
(define-fun reads0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (= x1 1) (and (>= (+ (* 2000 x0) (* (- 2000) f0)) (- 2001)) (>= (+ (* (- 2000) x0) (* 2000 f0)) (- 2001)) (>= (+ x1 (* (- 1) f1)) 0) (>= (+ (* (- 1) x1) f1) 0))))
(define-fun reading0 ((x0 Real) (x1 Real)) Bool (and (= x1 1) (>= (* (- 2000) x0) (- 22001)) (>= (* 2000 x0) 6001)))
(push 1) (echo "8: in up, drain to down stays in the region wherever piece 0 of its readings is read")
  (assert (and (and (region0 x0 x1) (reads0 x0 x1 f0 f1)) (reading0 f0 f1) (and (edge0 x0 x1 y0 y1) (not (win1 y0 y1)))))
  (check-sat) (pop 1)
(push 1) (echo "9: in up, drain to down is enabled wherever one of its readings is read")
  (assert (and (= u0 0) (and (region0 x0 x1) (reads0 x0 x1 f0 f1)) (reading0 f0 f1) (not (edge0 x0 x1 x0 u0))))
  (check-sat) (pop 1)
(define-fun reading1 ((x0 Real) (x1 Real)) Bool (and (= x1 1) (>= (* 2000 x0) (- 2001)) (>= (* (- 2000) x0) (- 13999))))
(push 1) (echo "10: in up, skip to up stays in the region wherever piece 0 of its readings is read")
  (assert (and (and (region0 x0 x1) (reads0 x0 x1 f0 f1)) (reading1 f0 f1) (and (edge0 x0 x1 y0 y1) (not (win0 y0 y1)))))
  (check-sat) (pop 1)
(push 1) (echo "11: in up, skip to up is enabled wherever one of its readings is read")
  (assert (and (= u0 0) (and (region0 x0 x1) (reads0 x0 x1 f0 f1)) (reading1 f0 f1) (not (edge0 x0 x1 x0 u0))))
  (check-sat) (pop 1)
(push 1) (echo "12: in up, each reading of the region has a command")
  (assert (and (and (region0 x0 x1) (reads0 x0 x1 f0 f1)) (not (or (reading0 f0 f1) (reading1 f0 f1)))))
  (check-sat) (pop 1)

; In down.
(define-fun region1 ((x0 Real) (x1 Real)) Bool (win1 x0 x1))
(push 1) (echo "13: in down, the region has no unsafe state")
  (assert (and (invariant0 x0 x1) (region1 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(push 1) (echo "14: in down, piece 0 of the region satisfies the invariant")
  (assert (and (win1 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(define-fun flow1 ((f0 Real) (f1 Real)) Bool (and (>= f0 (- 2)) (>= (* (- 1) f0) 1) (= f1 1)))
(define-fun after1 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= (+ x0 (* 2 x1)) 2) (or (> (+ x0 (* 2 x1)) 2) (>= (+ f0 (* 2 f1)) 0))) (and (>= x1 0) (or (> x1 0) (>= f1 0))) (and (>= (* (- 1) x1) (- 1)) (or (> (* (- 1) x1) (- 1)) (>= (* (- 1) f1) 0))) (and (>= (* (- 1) x0) (- 10)) (or (> (* (- 1) x0) (- 10)) (>= (* (- 1) f0) 0)))))
(push 1) (echo "15: in down, time does not lead from piece 0 of the region out of the region")
  (assert (and (win1 x0 x1) (and (not (act1 x0 x1)) (not (act0 x0 x1))) (flow1 f0 f1) (invariant_after0 x0 x1 f0 f1) (not (after1 x0 x1 f0 f1))))
  (check-sat) (pop 1)
(push 1) (echo "16: in down, fill to up stays in the region wherever piece 0 of its readings is read")
  (assert (and (and (region1 x0 x1) (reads0 x0 x1 f0 f1)) (reading1 f0 f1) (and (edge0 x0 x1 y0 y1) (not (win0 y0 y1)))))
  (check-sat) (pop 1)
(push 1) (echo "17: in down, fill to up is enabled wherever one of its readings is read")
  (assert (and (= u0 0) (and (region1 x0 x1) (reads0 x0 x1 f0 f1)) (reading1 f0 f1) (not (edge0 x0 x1 x0 u0))))
  (check-sat) (pop 1)
(push 1) (echo "18: in down, skip to down stays in the region wherever piece 0 of its readings is read")
  (assert (and (and (region1 x0 x1) (reads0 x0 x1 f0 f1)) (reading0 f0 f1) (and (edge0 x0 x1 y0 y1) (not (win1 y0 y1)))))
  (check-sat) (pop 1)
(push 1) (echo "19: in down, skip to down is enabled wherever one of its readings is read")
  (assert (and (= u0 0) (and (region1 x0 x1) (reads0 x0 x1 f0 f1)) (reading0 f0 f1) (not (edge0 x0 x1 x0 u0))))
  (check-sat) (pop 1)
(push 1) (echo "20: in down, each reading of the region has a command")
  (assert (and (and (region1 x0 x1) (reads0 x0 x1 f0 f1)) (not (or (reading1 f0 f1) (reading0 f0 f1)))))
  (check-sat) (pop 1)
