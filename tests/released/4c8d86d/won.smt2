; lha-synth certificate, version 1
; game: tank
; claim: the game is controllable: it has an initial state, and every one is in the region
; claim: the controller can stay in the region for ever, and the region is safe
; claim: every state outside the region loses
; outcomes: chosen
; variable: x0 is level
; variable: x1 is t
; obligations: 19
; The claims hold if every check-sat answers unsat. Well-formedness is not among them.
(set-logic QF_LRA)
(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
(declare-const x0 Real)
(declare-const x1 Real)
(declare-const y0 Real)
(declare-const y1 Real)
(declare-const delay Real)

; The model: location 0 is filling.
(define-fun invariant0 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(define-fun initial0 ((x0 Real) (x1 Real)) Bool (and (= x0 0) (= x1 0)))
(define-fun step0 ((x0 Real) (x1 Real) (delay Real) (y0 Real) (y1 Real)) Bool (and (> delay 0) (>= (+ (* (- 1) x0) (* (- 1) delay) y0) 0) (>= (+ x0 (* 2 delay) (* (- 1) y0)) 0) (= (+ x1 delay (* (- 1) y1)) 0)))
(define-fun hazard0 ((x0 Real) (x1 Real)) Bool (> (* (- 1) x0) 0))
(define-fun hazard1 ((x0 Real) (x1 Real)) Bool (> (+ x0 (- 10)) 0))
(define-fun unsafe0 ((x0 Real) (x1 Real)) Bool (or (hazard0 x0 x1) (hazard1 x0 x1)))

; The model: edge 0 (flush, filling to filling) belongs to the controller.
(define-fun edge0 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (invariant0 x0 x1) (>= (+ x1 (- 2)) 0) (and (= (+ x0 (* (- 1) y0) (- 6)) 0) (= y1 0)) (invariant0 y0 y1)))

; The region in filling.
(define-fun win0_0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= x0 0) (>= (+ (* (- 1) x0) (* 2 x1) 6) 0) (>= (+ (* (- 1) x0) 10) 0)))
(define-fun region0 ((x0 Real) (x1 Real)) Bool (win0_0 x0 x1))

; The initial states.
(push 1) (echo "1: in filling, there is an initial state")
  (assert (not (and (initial0 0 0) (invariant0 0 0))))
  (check-sat) (pop 1)
(push 1) (echo "2: in filling, the initial states are in the region")
  (assert (and (and (initial0 x0 x1) (invariant0 x0 x1)) (not (region0 x0 x1))))
  (check-sat) (pop 1)

; The controller can stay in the region in filling.
(define-fun idle0_0 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 (- 6)) 0) (>= (+ (* (- 1) x0) (* 2 x1) 6) 0) (> (+ (* (- 1) x1) 2) 0)))
(define-fun idle0_1 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= x0 0) (> (+ (* (- 1) x0) 6) 0)))
(define-fun bad0_0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (+ x0 (- 10)) 0)))
(define-fun bad0_1 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (* (- 1) x0) 0)))
(define-fun bad0_2 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (+ x0 (* (- 2) x1) (- 6)) 0) (> (+ (* (- 1) x1) 2) 0)))
(push 1) (echo "3: in filling, the region has no unsafe state")
  (assert (and (invariant0 x0 x1) (region0 x0 x1) (unsafe0 x0 x1)))
  (check-sat) (pop 1)
(push 1) (echo "4: in filling, every state is in the region or in a bad piece")
  (assert (and (invariant0 x0 x1) (not (region0 x0 x1)) (not (or (bad0_0 x0 x1) (bad0_1 x0 x1) (bad0_2 x0 x1)))))
  (check-sat) (pop 1)
(push 1) (echo "5: in filling, win0_0 satisfies the invariant")
  (assert (and (win0_0 x0 x1) (not (invariant0 x0 x1))))
  (check-sat) (pop 1)
(push 1) (echo "6: in filling, each state of win0_0 is idle or has a command that stays in the region")
  (assert (and (win0_0 x0 x1) (not (or (idle0_0 x0 x1) (idle0_1 x0 x1))) (not (and (edge0 x0 x1 (+ x0 (- 6)) 0) (win0_0 (+ x0 (- 6)) 0)))))
  (check-sat) (pop 1)
(push 1) (echo "7: in filling, the pieces around idle0_0 are all named")
  (assert (and (and (> (+ (* 1024 x0) (- 6143)) 0) (> (+ (* (- 1024) x0) (* 2048 x1) 6145) 0) (> (+ (* (- 1024) x1) 2049) 0)) (invariant0 x0 x1) (not (win0_0 x0 x1)) (not (or (bad0_0 x0 x1) (bad0_2 x0 x1)))))
  (check-sat) (pop 1)
(push 1) (echo "8: in filling, time does not lead from idle0_0 out of the region")
  (assert (and (idle0_0 x0 x1) (step0 x0 x1 delay y0 y1) (or (and (bad0_0 y0 y1) (or (and (>= (+ y0 (- 6)) 0) (>= (+ (* (- 1) y0) (* 2 y1) 6) 0) (>= (+ (* (- 1) y1) 2) 0)) (and (>= x1 0) (>= (+ x0 (- 10)) 0)))) (and (bad0_2 y0 y1) (or (and (>= (+ y0 (- 6)) 0) (>= (+ (* (- 1) y0) (* 2 y1) 6) 0) (>= (+ (* (- 1) y1) 2) 0)) (and (>= x1 0) (>= (+ x0 (* (- 2) x1) (- 6)) 0) (>= (+ (* (- 1) x1) 2) 0)))))))
  (check-sat) (pop 1)
(push 1) (echo "9: in filling, the pieces around idle0_1 are all named")
  (assert (and (and (> (+ (* 1024 x1) 1) 0) (> (+ (* 1024 x0) 1) 0) (> (+ (* (- 1024) x0) 6145) 0)) (invariant0 x0 x1) (not (win0_0 x0 x1)) (not (or (bad0_1 x0 x1) (bad0_2 x0 x1)))))
  (check-sat) (pop 1)
(push 1) (echo "10: in filling, time does not lead from idle0_1 out of the region")
  (assert (and (idle0_1 x0 x1) (step0 x0 x1 delay y0 y1) (or (and (bad0_1 y0 y1) (or (and (>= y1 0) (>= y0 0) (>= (+ (* (- 1) y0) 6) 0)) (and (>= x1 0) (>= (* (- 1) x0) 0)))) (and (bad0_2 y0 y1) (or (and (>= y1 0) (>= y0 0) (>= (+ (* (- 1) y0) 6) 0)) (and (>= x1 0) (>= (+ x0 (* (- 2) x1) (- 6)) 0) (>= (+ (* (- 1) x1) 2) 0)))))))
  (check-sat) (pop 1)

; What loses. Each piece lostN rests only on pieces with a smaller N.
(define-fun lost0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (+ x0 (- 10)) 0)))
(push 1) (echo "11: in filling, bad0_0 loses")
  (assert (and (bad0_0 x0 x1) (not (lost0 x0 x1))))
  (check-sat) (pop 1)
(define-fun lost1 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (* (- 1) x0) 0)))
(push 1) (echo "12: in filling, bad0_1 loses")
  (assert (and (bad0_1 x0 x1) (not (lost1 x0 x1))))
  (check-sat) (pop 1)
(define-fun lost2 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (> (+ x0 (* (- 2) x1) (- 6)) 0) (> (+ (* (- 1) x1) 2) 0)))
(push 1) (echo "13: in filling, bad0_2 loses")
  (assert (and (bad0_2 x0 x1) (not (lost2 x0 x1))))
  (check-sat) (pop 1)
(define-fun way2 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 (* (- 2) x1) (- 6)) 0) (>= x1 0) (> (+ (* (- 1) x1) 2) 0)))
(push 1) (echo "14: in filling, every command on way2 loses")
  (assert (and (way2 x0 x1) (or (not (invariant0 x0 x1)) (and (edge0 x0 x1 y0 y1) (not false)))))
  (check-sat) (pop 1)
(define-fun end2_0 ((x0 Real) (x1 Real)) Bool (and (>= x1 0) (>= (+ (* (- 1) x1) 2) 0) (> (+ x0 (- 10)) 0)))
(push 1) (echo "15: in filling, end2_0 leads from way2 straight into lost0")
  (assert (and (end2_0 x0 x1) (not (and (and (>= (+ x0 (* (- 2) x1) (- 6)) 0) (>= x1 0) (>= (+ (* (- 1) x1) 2) 0)) (lost0 x0 x1)))))
  (check-sat) (pop 1)
(define-fun end2_1 ((x0 Real) (x1 Real)) Bool (and (>= (+ x0 (- 10)) 0) (>= x1 0) (> (+ (* (- 1) x1) 2) 0)))
(push 1) (echo "16: in filling, end2_1 leads from way2 straight into lost0")
  (assert (and (end2_1 x0 x1) (not (or (and (and (>= (+ x0 (* (- 2) x1) (- 6)) 0) (>= x1 0) (>= (+ (* (- 1) x1) 2) 0)) (lost0 x0 x1)) (and (and (>= (+ x0 (* (- 2) x1) (- 6)) 0) (>= x1 0) (> (+ (* (- 1) x1) 2) 0)) (and (>= x1 0) (>= (+ x0 (- 10)) 0)) (let ((u0 (+ (larger (larger (* (- 1) x1) (+ (* (- (/ 1 2)) x0) 5)) 0) 1))) (let ((u1 (* (/ 1 2) (+ (larger (+ x0 u0) 10) (+ x0 (* 2 u0)))))) (let ((u2 (+ x1 u0))) (and (step0 x0 x1 u0 u1 u2) (lost0 u1 u2))))))))))
  (check-sat) (pop 1)
(push 1) (echo "17: in filling, lost2 flows to the end of its way")
  (assert (and (lost2 x0 x1) (not (and (invariant0 x0 x1) (and (way2 x0 x1) (or (end2_0 x0 x1) (let ((u0 (* (/ 1 2) (+ (larger (larger (* (- 1) x1) (+ (* (- (/ 1 2)) x0) 5)) 0) (+ (* (- 1) x1) 2))))) (let ((u1 (* (/ 1 2) (+ (larger (+ x0 u0) 10) (+ x0 (* 2 u0)))))) (let ((u2 (+ x1 u0))) (and (step0 x0 x1 u0 u1 u2) (end2_0 u1 u2))))) (end2_1 x0 x1) (let ((u0 (* (/ 1 2) (+ (larger (larger (+ (* (- (/ 1 2)) x0) 5) (* (- 1) x1)) 0) (+ (* (- 1) x1) 2))))) (let ((u1 (* (/ 1 2) (+ (larger 10 (+ x0 u0)) (+ x0 (* 2 u0)))))) (let ((u2 (+ x1 u0))) (and (step0 x0 x1 u0 u1 u2) (end2_1 u1 u2)))))))))))
  (check-sat) (pop 1)
(push 1) (echo "18: in filling, lost1 is unsafe")
  (assert (and (lost1 x0 x1) (not (and (invariant0 x0 x1) (hazard0 x0 x1)))))
  (check-sat) (pop 1)
(push 1) (echo "19: in filling, lost0 is unsafe")
  (assert (and (lost0 x0 x1) (not (and (invariant0 x0 x1) (hazard1 x0 x1)))))
  (check-sat) (pop 1)
