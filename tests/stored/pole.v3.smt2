; lha-synth certificate, version 3
; model: pole.pha
; setting: --period 1/10
; setting: --scale 100000
; setting: --cells auto
; game: pole
; claim: the game is controllable: it has an initial state, and every one is in the region
; claim: the controller can stay in the region for ever, and the region is safe
; claim: nothing about the states outside the region, which need not be maximal
; claim: time passes in each play of the controller, unless the environment chooses to stop it
; claim: this holds of the affine flows themselves, between the ticks too
; claim: the controller needs only the location and a reading at each tick: x within 1/100000
; outcomes: adversarial
; variable: x0 is x
; variable: x1 is u
; The claims hold if every check-sat answers unsat.
; Comments decide nothing: `lha-synth certify` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":3,"model":{"files":["pole.pha"],"folder":".","settings":[{"flag":"--period","value":"1/10"},{"flag":"--scale","value":"100000"},{"flag":"--cells","value":"auto"}]},"obligations":4,"warnings":[],"witness":{"affine":true,"as_written":false,"verdict":"controllable","region":"sufficient","variables":["x","u"],"tolerances":["1/100000","0"],"initial":{"location":"up","values":["1/2","0"]},"locations":[],"steps":{"locations":["up"],"labels":["skip"],"law":{"frame":{"scales":["100000","100000"],"domain":[[-200000,200000],[-100000,100000]],"parts":2,"bits":24},"tolerances":[1,0],"stages":[{"region":[{"factors":[-1048576,0],"bound":94245093210},{"factors":[1048576,0],"bound":94245093210}],"choice":[{"factors":[0,1],"bound":100000},{"factors":[0,-1],"bound":100000},{"factors":[-1048576,-99785],"bound":84277100180},{"factors":[1048576,99785],"bound":84277100180}]}]}}}}|)

(declare-const x0 Real)
(declare-const x1 Real)
(declare-const y0 Real)
(declare-const y1 Real)
(declare-const f0 Real)
(declare-const f1 Real)
(declare-const delay Real)
(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
(declare-const z0 Real)
(declare-const z1 Real)
(declare-const r0 Real)
(declare-const r1 Real)
(define-fun set0 ((x0 Real) (x1 Real)) Bool (= (* 2 x0) 1))
(define-fun set1 ((x0 Real) (x1 Real)) Bool (and (>= x1 (- 1)) (>= (* (- 1) x1) (- 1))))
(push 1) (echo "1: in up, there is an initial state")
  (assert (and (= (* 2 x0) 1) (= x1 0) (not (and true (and (set0 x0 x1) (set1 x0 x1))))))
  (check-sat) (pop 1)
(push 1) (echo "2: in up, the linear equation has every rate of the flow")
  (assert (and (and (>= (+ (* 10 f0) (* (- 10) x0) (* (- 10) x1)) (- 1)) (>= (+ (* (- 10) f0) (* 10 x0) (* 10 x1)) (- 1))) (not (and (>= (+ (* (- 10) x0) (* (- 10) x1) (* 10 f0)) (- 1)) (>= (+ (* 10 x0) (* 10 x1) (* (- 10) f0)) (- 1))))))
  (check-sat) (pop 1)
(push 1) (echo "3: in up, the initial states are in the region")
  (assert (and (and (= (* 2 x0) 1) (>= x1 (- 1)) (>= (* (- 1) x1) (- 1))) (not (and (>= (* (- 1) x0) (- 2)) (>= x0 (- 2)) (>= (* 10485760000 x0) (- 9424509321)) (>= (* (- 10485760000) x0) (- 9424509321))))))
  (check-sat) (pop 1)
(push 1) (echo "4: in up, the flow allows a push")
  (assert (and (and (= (+ x0 x1 (* (- 1) f0)) 0) (= f1 0)) (not (and (>= (+ (* 10 f0) (* (- 10) x0) (* (- 10) x1)) (- 1)) (>= (+ (* (- 10) f0) (* 10 x0) (* 10 x1)) (- 1))))))
  (check-sat) (pop 1)
