; lha-synth certificate, version 3
; model: sump.pha
; game: m
; claim: the game is controllable: it has an initial state, and every one is in the region
; claim: the controller can stay in the region for ever, and the region is safe
; claim: every state outside the region loses
; claim: time passes in each play of the controller, unless the environment chooses to stop it
; outcomes: adversarial
; variable: x0 is x
; The claims hold if every check-sat answers unsat.
; Comments decide nothing: `lha-synth certify` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":3,"model":{"files":["sump.pha"],"folder":".","settings":[]},"obligations":23,"warnings":[],"witness":{"as_written":false,"verdict":"controllable","region":"maximal","variables":["x"],"initial":{"location":"idle","values":["50"]},"locations":[
{"name":"idle","edges":[["act","pumping"]],"win":[
{"piece":["1 >= 10","-1 >= -90"],"jumps":{},"neighbours":[0],"acts":[]}],"lost":{"0":
{"piece":["-1 > -10"],"reason":{"unsafe":null}},"1":
{"piece":["1 > 90"],"reason":{"unsafe":null}}},"cells":[{"cut":null,"win":[],"hazards":[],"lost":[0,1]}]},
{"name":"pumping","edges":[["undo","idle"]],"win":[
{"piece":["1 >= 10","-1 >= -90"],"jumps":{},"neighbours":[0],"acts":[]}],"lost":{"2":
{"piece":["-1 > -10"],"reason":{"unsafe":null}},"3":
{"piece":["1 > 90"],"reason":{"unsafe":null}}},"cells":[{"cut":null,"win":[],"hazards":[],"lost":[2,3]}]}],"paced":{"labels":["act","undo"],"time":"1","burst":1,"locations":[
{"name":"idle","edges":[["act","pumping"]],"win":[
{"piece":["1 >= 10","0 1 >= 0","-1 2 >= -88","-1 >= -90"],"jumps":{},"neighbours":[],"acts":[0]}],"acts":[
{"piece":["0 1 >= 1","1 >= 13","-1 >= -90"],"leap":{"edge":0,"target":0,"choice":[[],["0 0 0 1 == 0"]]},"outcomes":{"0":[0]}}],"motions":[[["0 0 1 == 2"],["0 0 0 1 == 1"]]]},
{"name":"pumping","edges":[["undo","idle"]],"win":[
{"piece":["1 3 >= 13","1 >= 10","0 1 >= 0","-1 >= -90"],"jumps":{},"neighbours":[],"acts":[0]}],"acts":[
{"piece":["0 1 >= 1","1 >= 10","-1 >= -88"],"leap":{"edge":0,"target":0,"choice":[[],["0 0 0 1 == 0"]]},"outcomes":{"0":[0]}}],"motions":[[["0 0 1 == -3"],["0 0 0 1 == 1"]]]}]},"passage":{"links":[[0,{"command":0}],[1,{"command":0}]],"steps":[{"links":[0,1],"reduction":{"climb":{"gauge":{"coordinate":1,"is_negated":false,"rate":"1"},"level":"0","threshold":"1","low":[0,1],"high":[0,1]}}}]}}}|)

(declare-const x0 Real)
(declare-const x1 Real)
(declare-const y0 Real)
(declare-const y1 Real)
(declare-const f0 Real)
(declare-const f1 Real)
(declare-const delay Real)
(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))

; In idle, at the pace. The credit is x1.
(define-fun invariant0 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(define-fun win0 ((x0 Real) (x1 Real)) Bool (and (>= x0 10) (>= x1 0) (>= (+ (* (- 1) x0) (* 2 x1)) (- 88)) (>= (* (- 1) x0) (- 90))))
(define-fun region0 ((x0 Real) (x1 Real)) Bool (win0 x0 x1))
(define-fun hazard0 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x0) (- 10)))
(define-fun hazard1 ((x0 Real) (x1 Real)) Bool (> x0 90))
(define-fun unsafe0 ((x0 Real) (x1 Real)) Bool (or (hazard0 x0 x1) (hazard1 x0 x1)))
(push 1) (echo "1: in idle, the region has no unsafe state")
  (assert (and (invariant0 x0 x1) (region0 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(define-fun act0 ((x0 Real) (x1 Real)) Bool (and (>= x1 1) (>= x0 13) (>= (* (- 1) x0) (- 90))))
(declare-const u0 Real)
(define-fun win1 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 (* 3 x1)) 13) (>= x0 10) (>= x1 0) (>= (* (- 1) x0) (- 90))))
(define-fun edge0 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (invariant0 x0 x1) (>= x1 1) (and (= (+ x0 (* (- 1) y0)) 0) (= y1 0)) (invariant0 y0 y1)))
(push 1) (echo "2: in idle, act to pumping leads from act piece 0 into the region")
  (assert (and (= u0 0) (act0 x0 x1) (or (not (and (edge0 x0 x1 x0 u0) (win1 x0 u0))) (and (edge0 x0 x1 y0 y1) (not (win1 y0 y1))))))
  (check-sat) (pop 1)
(push 1) (echo "3: in idle, piece 0 of the region satisfies the invariant")
  (assert (and (win0 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(define-fun flow0 ((f0 Real) (f1 Real)) Bool (and (= f0 2) (= f1 1)))
(define-fun invariant_after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (>= x1 0) (or (> x1 0) (>= f1 0))))
(define-fun after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= x0 10) (or (> x0 10) (>= f0 0))) (and (>= x1 0) (or (> x1 0) (>= f1 0))) (and (>= (+ (* (- 1) x0) (* 2 x1)) (- 88)) (or (> (+ (* (- 1) x0) (* 2 x1)) (- 88)) (>= (+ (* (- 1) f0) (* 2 f1)) 0))) (and (>= (* (- 1) x0) (- 90)) (or (> (* (- 1) x0) (- 90)) (>= (* (- 1) f0) 0)))))
(push 1) (echo "4: in idle, time does not lead from piece 0 of the region out of the region")
  (assert (and (win0 x0 x1) (not (act0 x0 x1)) (flow0 f0 f1) (invariant_after0 x0 x1 f0 f1) (not (after0 x0 x1 f0 f1))))
  (check-sat) (pop 1)
(declare-const u1 Real)
(push 1) (echo "5: in idle, time can pass everywhere but at the walls")
  (assert (and (= u0 2) (= u1 1) (invariant0 x0 x1) (not (and (flow0 u0 u1) (invariant_after0 x0 x1 u0 u1)))))
  (check-sat) (pop 1)

; In pumping, at the pace. The credit is x1.
(define-fun region1 ((x0 Real) (x1 Real)) Bool (win1 x0 x1))
(push 1) (echo "6: in pumping, the region has no unsafe state")
  (assert (and (invariant0 x0 x1) (region1 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(define-fun act1 ((x0 Real) (x1 Real)) Bool (and (>= x1 1) (>= x0 10) (>= (* (- 1) x0) (- 88))))
(push 1) (echo "7: in pumping, undo to idle leads from act piece 0 into the region")
  (assert (and (= u0 0) (act1 x0 x1) (or (not (and (edge0 x0 x1 x0 u0) (win0 x0 u0))) (and (edge0 x0 x1 y0 y1) (not (win0 y0 y1))))))
  (check-sat) (pop 1)
(push 1) (echo "8: in pumping, piece 0 of the region satisfies the invariant")
  (assert (and (win1 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(define-fun flow1 ((f0 Real) (f1 Real)) Bool (and (= f0 (- 3)) (= f1 1)))
(define-fun after1 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= (+ x0 (* 3 x1)) 13) (or (> (+ x0 (* 3 x1)) 13) (>= (+ f0 (* 3 f1)) 0))) (and (>= x0 10) (or (> x0 10) (>= f0 0))) (and (>= x1 0) (or (> x1 0) (>= f1 0))) (and (>= (* (- 1) x0) (- 90)) (or (> (* (- 1) x0) (- 90)) (>= (* (- 1) f0) 0)))))
(push 1) (echo "9: in pumping, time does not lead from piece 0 of the region out of the region")
  (assert (and (win1 x0 x1) (not (act1 x0 x1)) (flow1 f0 f1) (invariant_after0 x0 x1 f0 f1) (not (after1 x0 x1 f0 f1))))
  (check-sat) (pop 1)
(push 1) (echo "10: in pumping, time can pass everywhere but at the walls")
  (assert (and (= u0 (- 3)) (= u1 1) (invariant0 x0 x1) (not (and (flow1 u0 u1) (invariant_after0 x0 x1 u0 u1)))))
  (check-sat) (pop 1)
(push 1) (echo "11: in idle, no jump of a cycle raises its gauge beyond the level")
  (assert (and (> (+ (* (- 1) x1) y1) 0) (> y1 0) (or (edge0 x0 x1 y0 y1) (edge0 x0 x1 y0 y1))))
  (check-sat) (pop 1)
(push 1) (echo "12: in idle, no jump of a cycle leaves its gauge above the level, if it is low")
  (assert (and (> y1 0) (or (edge0 x0 x1 y0 y1) (edge0 x0 x1 y0 y1))))
  (check-sat) (pop 1)
(push 1) (echo "13: in idle, no jump of a cycle starts below the threshold, if it is high")
  (assert (and (> (* (- 1) x1) (- 1)) (or (edge0 x0 x1 y0 y1) (edge0 x0 x1 y0 y1))))
  (check-sat) (pop 1)
(push 1) (echo "14: in idle, the gauge of a cycle has a bounded rate")
  (assert (and (flow0 f0 f1) (> f1 1)))
  (check-sat) (pop 1)
(push 1) (echo "15: in pumping, the gauge of a cycle has a bounded rate")
  (assert (and (flow1 f0 f1) (> f1 1)))
  (check-sat) (pop 1)
(define-fun win2 ((x0 Real) (x1 Real)) Bool (and (>= x0 10) (>= (* (- 1) x0) (- 90))))
(push 1) (echo "16: in idle, piece 0 of the region wins after a rest")
  (assert (and (win2 x0 x1) (= x1 1) (not (win0 x0 x1))))
  (check-sat) (pop 1)
(push 1) (echo "17: in pumping, piece 0 of the region wins after a rest")
  (assert (and (win2 x0 x1) (= x1 1) (not (win1 x0 x1))))
  (check-sat) (pop 1)
(define-fun initial0 ((x0 Real)) Bool (= x0 50))
(push 1) (echo "18: in idle, there is an initial state")
  (assert (and (= x0 50) (not (initial0 x0))))
  (check-sat) (pop 1)

; In idle.
(define-fun win3 ((x0 Real)) Bool (and (>= x0 10) (>= (* (- 1) x0) (- 90))))
(define-fun region2 ((x0 Real)) Bool (win3 x0))
(push 1) (echo "19: in idle, the initial states are in the region")
  (assert (and (initial0 x0) (not (region2 x0))))
  (check-sat) (pop 1)
(define-fun hazard2 ((x0 Real)) Bool (> (* (- 1) x0) (- 10)))
(define-fun hazard3 ((x0 Real)) Bool (> x0 90))
(define-fun unsafe1 ((x0 Real)) Bool (or (hazard2 x0) (hazard3 x0)))
(push 1) (echo "20: in idle, the region has no unsafe state")
  (assert (and (region2 x0) (unsafe1 x0)))
  (check-sat) (pop 1)
(define-fun lost0 ((x0 Real)) Bool (> (* (- 1) x0) (- 10)))
(define-fun lost1 ((x0 Real)) Bool (> x0 90))
(push 1) (echo "21: in idle, every state outside the region loses")
  (assert (and (not (region2 x0)) (not (or (lost0 x0) (lost1 x0)))))
  (check-sat) (pop 1)
(push 1) (echo "22: in idle, lost piece 0 is unsafe, and so loses")
  (assert (and (lost0 x0) (not (unsafe1 x0))))
  (check-sat) (pop 1)
(push 1) (echo "23: in idle, lost piece 1 is unsafe, and so loses")
  (assert (and (lost1 x0) (not (unsafe1 x0))))
  (check-sat) (pop 1)

; In pumping.
