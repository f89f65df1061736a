; lha-synth certificate, version 2
; game: room
; claim: the game is controllable: it has an initial state, and every one is in the region
; claim: the controller can stay in the region for ever, and the region is safe
; claim: nothing about the states outside the region, which need not be maximal
; claim: this holds of the affine flows themselves, for piecewise analytic trajectories
; outcomes: chosen
; variable: x0 is x
; variable: x1 is t
; The claims hold if every check-sat answers unsat. Well-formedness is not among them.
; Comments decide nothing: `lha-synth certify --model` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":2,"obligations":16,"warnings":[],"witness":{"affine":true,"verdict":"controllable","region":"sufficient","variables":["x","t"],"initial":{"location":"on","values":["20","0"]},"locations":[
{"name":"on","edges":[["switch","off"]],"win":[
{"piece":["1 >= 18","0 1 >= 0","-1 >= -22","-5 6 >= -104"],"jumps":{},"neighbours":[],"acts":[0],"cells":[0,1,2]}],"acts":[
{"piece":["0 1 >= 1","5 >= 101","-1 >= -22"],"leap":{"edge":0,"target":0,"choice":[[],["0 0 0 1 == 0"]]}}],"flow_cells":[
{"piece":["-1 > -18"],"rates":["5 >= 6"]},
{"piece":["1 > 22"],"rates":["-5 >= -4"]},
{"piece":["1 >= 18","-1 >= -22"],"rates":["5 >= 4","-5 >= -6"]}]},
{"name":"off","edges":[["switch","on"]],"win":[
{"piece":["5 11 >= 101","1 >= 18","0 1 >= 0","-1 >= -22"],"jumps":{},"neighbours":[],"acts":[0],"cells":[0,1,2]}],"acts":[
{"piece":["0 1 >= 1","1 >= 18","-5 >= -104"],"leap":{"edge":0,"target":0,"choice":[[],["0 0 0 1 == 0"]]}}],"flow_cells":[
{"piece":["-1 > -18"],"rates":["5 >= -9"]},
{"piece":["1 > 22"],"rates":["-5 >= 11"]},
{"piece":["1 >= 18","-1 >= -22"],"rates":["5 >= -11","-5 >= 9"]}]}]}}|)

(declare-const x0 Real)
(declare-const x1 Real)
(declare-const y0 Real)
(declare-const y1 Real)
(declare-const f0 Real)
(declare-const f1 Real)
(declare-const delay Real)
(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
(define-fun initial0 ((x0 Real) (x1 Real)) Bool (and (= x0 20) (= x1 0)))
(define-fun invariant0 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(push 1) (echo "1: in on, there is an initial state")
  (assert (and (= x0 20) (= x1 0) (not (and (initial0 x0 x1) (invariant0 x0 x1)))))
  (check-sat) (pop 1)

; In on.
(define-fun win0 ((x0 Real) (x1 Real)) Bool (and (>= x0 18) (>= x1 0) (>= (* (- 1) x0) (- 22)) (>= (+ (* (- 5) x0) (* 6 x1)) (- 104))))
(define-fun region0 ((x0 Real) (x1 Real)) Bool (win0 x0 x1))
(push 1) (echo "2: in on, the initial states are in the region")
  (assert (and (initial0 x0 x1) (invariant0 x0 x1) (not (region0 x0 x1))))
  (check-sat) (pop 1)
(define-fun hazard0 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x0) (- 18)))
(define-fun hazard1 ((x0 Real) (x1 Real)) Bool (> x0 22))
(define-fun unsafe0 ((x0 Real) (x1 Real)) Bool (or (hazard0 x0 x1) (hazard1 x0 x1)))
(push 1) (echo "3: in on, the region has no unsafe state")
  (assert (and (invariant0 x0 x1) (region0 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(define-fun flow_cell0 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x0) (- 18)))
(define-fun flow0 ((f0 Real) (f1 Real)) Bool (= f1 1))
(define-fun affine_flow0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (= (+ (* 10 f0) x0) 30))
(define-fun cell_rates0 ((x0 Real) (x1 Real)) Bool (>= (* 5 x0) 6))
(push 1) (echo "4: in on, cell 0 has every rate of its states")
  (assert (and (flow_cell0 x0 x1) (invariant0 x0 x1) (flow0 f0 f1) (affine_flow0 x0 x1 f0 f1) (not (cell_rates0 f0 f1))))
  (check-sat) (pop 1)
(define-fun flow_cell1 ((x0 Real) (x1 Real)) Bool (> x0 22))
(define-fun cell_rates1 ((x0 Real) (x1 Real)) Bool (>= (* (- 5) x0) (- 4)))
(push 1) (echo "5: in on, cell 1 has every rate of its states")
  (assert (and (flow_cell1 x0 x1) (invariant0 x0 x1) (flow0 f0 f1) (affine_flow0 x0 x1 f0 f1) (not (cell_rates1 f0 f1))))
  (check-sat) (pop 1)
(define-fun flow_cell2 ((x0 Real) (x1 Real)) Bool (and (>= x0 18) (>= (* (- 1) x0) (- 22))))
(define-fun cell_rates2 ((x0 Real) (x1 Real)) Bool (and (>= (* 5 x0) 4) (>= (* (- 5) x0) (- 6))))
(push 1) (echo "6: in on, cell 2 has every rate of its states")
  (assert (and (flow_cell2 x0 x1) (invariant0 x0 x1) (flow0 f0 f1) (affine_flow0 x0 x1 f0 f1) (not (cell_rates2 f0 f1))))
  (check-sat) (pop 1)
(define-fun act0 ((x0 Real) (x1 Real)) Bool (and (>= x1 1) (>= (* 5 x0) 101) (>= (* (- 1) x0) (- 22))))
(declare-const u0 Real)
(define-fun win1 ((x0 Real) (x1 Real)) Bool (and (>= (+ (* 5 x0) (* 11 x1)) 101) (>= x0 18) (>= x1 0) (>= (* (- 1) x0) (- 22))))
(define-fun edge0 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (invariant0 x0 x1) (>= x1 1) (and (= (+ x0 (* (- 1) y0)) 0) (= y1 0)) (invariant0 y0 y1)))
(push 1) (echo "7: in on, switch to off leads from act piece 0 into the region")
  (assert (and (= u0 0) (act0 x0 x1) (not (and (edge0 x0 x1 x0 u0) (win1 x0 u0)))))
  (check-sat) (pop 1)
(push 1) (echo "8: in on, piece 0 of the region satisfies the invariant")
  (assert (and (win0 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(define-fun after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (>= (* (- 1) x0) (- 18)) (or (> (* (- 1) x0) (- 18)) (> (* (- 1) f0) 0))))
(define-fun after1 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (>= x0 22) (or (> x0 22) (> f0 0))))
(define-fun after2 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= x0 18) (or (> x0 18) (>= f0 0))) (and (>= (* (- 1) x0) (- 22)) (or (> (* (- 1) x0) (- 22)) (>= (* (- 1) f0) 0)))))
(define-fun invariant_after0 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (>= x1 0) (or (> x1 0) (>= f1 0))))
(define-fun after3 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= x0 18) (or (> x0 18) (>= f0 0))) (and (>= x1 0) (or (> x1 0) (>= f1 0))) (and (>= (* (- 1) x0) (- 22)) (or (> (* (- 1) x0) (- 22)) (>= (* (- 1) f0) 0))) (and (>= (+ (* (- 5) x0) (* 6 x1)) (- 104)) (or (> (+ (* (- 5) x0) (* 6 x1)) (- 104)) (>= (+ (* (- 5) f0) (* 6 f1)) 0)))))
(push 1) (echo "9: in on, time does not lead from piece 0 of the region out of the region")
  (assert (and (win0 x0 x1) (not (act0 x0 x1)) (flow0 f0 f1) (or (and (after0 x0 x1 f0 f1) (cell_rates0 f0 f1)) (and (after1 x0 x1 f0 f1) (cell_rates1 f0 f1)) (and (after2 x0 x1 f0 f1) (cell_rates2 f0 f1)) (and (not (after0 x0 x1 f0 f1)) (not (after1 x0 x1 f0 f1)) (not (after2 x0 x1 f0 f1)))) (invariant_after0 x0 x1 f0 f1) (not (after3 x0 x1 f0 f1))))
  (check-sat) (pop 1)

; In off.
(define-fun region1 ((x0 Real) (x1 Real)) Bool (win1 x0 x1))
(push 1) (echo "10: in off, the region has no unsafe state")
  (assert (and (invariant0 x0 x1) (region1 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(define-fun affine_flow1 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (= (+ (* 10 f0) x0) 0))
(define-fun cell_rates3 ((x0 Real) (x1 Real)) Bool (>= (* 5 x0) (- 9)))
(push 1) (echo "11: in off, cell 0 has every rate of its states")
  (assert (and (flow_cell0 x0 x1) (invariant0 x0 x1) (flow0 f0 f1) (affine_flow1 x0 x1 f0 f1) (not (cell_rates3 f0 f1))))
  (check-sat) (pop 1)
(define-fun cell_rates4 ((x0 Real) (x1 Real)) Bool (>= (* (- 5) x0) 11))
(push 1) (echo "12: in off, cell 1 has every rate of its states")
  (assert (and (flow_cell1 x0 x1) (invariant0 x0 x1) (flow0 f0 f1) (affine_flow1 x0 x1 f0 f1) (not (cell_rates4 f0 f1))))
  (check-sat) (pop 1)
(define-fun cell_rates5 ((x0 Real) (x1 Real)) Bool (and (>= (* 5 x0) (- 11)) (>= (* (- 5) x0) 9)))
(push 1) (echo "13: in off, cell 2 has every rate of its states")
  (assert (and (flow_cell2 x0 x1) (invariant0 x0 x1) (flow0 f0 f1) (affine_flow1 x0 x1 f0 f1) (not (cell_rates5 f0 f1))))
  (check-sat) (pop 1)
(define-fun act1 ((x0 Real) (x1 Real)) Bool (and (>= x1 1) (>= x0 18) (>= (* (- 5) x0) (- 104))))
(push 1) (echo "14: in off, switch to on leads from act piece 0 into the region")
  (assert (and (= u0 0) (act1 x0 x1) (not (and (edge0 x0 x1 x0 u0) (win0 x0 u0)))))
  (check-sat) (pop 1)
(push 1) (echo "15: in off, piece 0 of the region satisfies the invariant")
  (assert (and (win1 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(define-fun after4 ((x0 Real) (x1 Real) (f0 Real) (f1 Real)) Bool (and (and (>= (+ (* 5 x0) (* 11 x1)) 101) (or (> (+ (* 5 x0) (* 11 x1)) 101) (>= (+ (* 5 f0) (* 11 f1)) 0))) (and (>= x0 18) (or (> x0 18) (>= f0 0))) (and (>= x1 0) (or (> x1 0) (>= f1 0))) (and (>= (* (- 1) x0) (- 22)) (or (> (* (- 1) x0) (- 22)) (>= (* (- 1) f0) 0)))))
(push 1) (echo "16: in off, time does not lead from piece 0 of the region out of the region")
  (assert (and (win1 x0 x1) (not (act1 x0 x1)) (flow0 f0 f1) (or (and (after0 x0 x1 f0 f1) (cell_rates3 f0 f1)) (and (after1 x0 x1 f0 f1) (cell_rates4 f0 f1)) (and (after2 x0 x1 f0 f1) (cell_rates5 f0 f1)) (and (not (after0 x0 x1 f0 f1)) (not (after1 x0 x1 f0 f1)) (not (after2 x0 x1 f0 f1)))) (invariant_after0 x0 x1 f0 f1) (not (after4 x0 x1 f0 f1))))
  (check-sat) (pop 1)
