; lha-synth certificate, version 3
; model: models/thermostat.pha
; setting: --set start=21.2
; setting: --period 1/4
; setting: --cells auto
; game: room
; claim: the game is uncontrollable: an initial state loses
; claim: this holds of the affine flows themselves, between the ticks too
; outcomes: adversarial
; variable: x0 is x
; variable: x1 is t
; The claims hold if every check-sat answers unsat.
; Comments decide nothing: `lha-synth certify` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":3,"model":{"files":["models/thermostat.pha"],"folder":"../../..","settings":[{"flag":"--set","value":"start=21.2"},{"flag":"--period","value":"1/4"},{"flag":"--cells","value":"auto"}]},"obligations":10,"warnings":[],"witness":{"affine":true,"as_written":false,"verdict":"uncontrollable","region":"none","variables":["x","t"],"initial":{"location":"on","values":["106/5","0"]},"locations":[],"steps":{"locations":["on","off"],"labels":["switch","skip"],"snare":{"frame":{"scales":["1000000000","10000000000"],"domain":[[18000000000,22000000000],[null,null]],"parts":4,"bits":18},"pushes":[["3","1"],["0","1"]],"traps":[{"location":0,"states":[[21200000000,21200000000],[0,0]],"replies":[{"push":0,"next":[1]},null]},{"location":0,"states":[[21417256164,21417286683],[2500000000,2500000000]],"replies":[{"push":0,"next":[2]},null]},{"location":0,"states":[[21629147722,21629208007],[5000000000,5000000000]],"replies":[{"push":0,"next":[3]},null]},{"location":0,"states":[[21835807141,21835896456],[7500000000,7500000000]],"replies":[{"push":0},null]}]}}}}|)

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
(define-fun set0 ((x0 Real) (x1 Real)) Bool (and (= (* 5 x0) 106) (= x1 0)))
(define-fun set1 ((x0 Real) (x1 Real)) Bool (>= x1 0))
(push 1) (echo "1: in on, an initial state loses")
  (assert (and (= (* 5 x0) 106) (= x1 0) (not (and true (and (set0 x0 x1) (set1 x0 x1) (and (= (* 5 x0) 106) (= x1 0)))))))
  (check-sat) (pop 1)
(define-fun set2 ((x0 Real) (x1 Real)) Bool (and (>= x0 18) (>= (* (- 1) x0) (- 22))))
(push 1) (echo "2: in on, the flow allows a push")
  (assert (and (and (= (+ x0 (* 10 f0)) 30) (= f1 1)) (not (and (= f1 1) (= (+ (* 10 f0) x0) 30)))))
  (check-sat) (pop 1)
(define-fun map0 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (>= (+ (* (- 255671) x0) (* 262144 y0)) 194180) (>= (+ (* 255671 x0) (* (- 262144) y0)) (- 194188)) (= (+ (* 4 x1) (* (- 4) y1)) (- 1))))
(define-fun set3 ((x0 Real) (x1 Real)) Bool (and (>= x0 18) (>= (* (- 1) x0) (- 22)) (>= x1 0) (>= (* 32 x1) (- 1)) (>= (* 16 x1) (- 1)) (>= (* 32 x1) (- 3)) (>= (* 8 x1) (- 1)) (>= (* 32 x1) (- 5)) (>= (* 16 x1) (- 3)) (>= (* 32 x1) (- 7)) (>= (* 4 x1) (- 1))))
(push 1) (echo "3: in on, a command leads to a later trap")
  (assert (and (and (= (* 5 x0) 106) (= x1 0)) (set1 x0 x1) (set2 x0 x1) (set1 x0 x1) (not (or (not (set2 x0 x1)) (and (set3 x0 x1) (or (not (map0 x0 x1 z0 z1)) (not (set2 z0 z1)) (and (>= (* 250000000 z0) 5354314041) (>= (* (- 1000000000) z0) (- 21417286683)) (= (* 4 z1) 1))))))))
  (check-sat) (pop 1)
(define-fun map1 ((x0 Real) (x1 Real) (y0 Real) (y1 Real)) Bool (and (= (+ x0 (* (- 1) y0)) 0) (= y1 0)))
(define-fun set4 ((x0 Real) (x1 Real)) Bool (>= x1 1))
(push 1) (echo "4: in on, a command leads to a later trap")
  (assert (and (and (= (* 5 x0) 106) (= x1 0)) (set1 x0 x1) (set2 x0 x1) (set4 x0 x1) (map1 x0 x1 y0 y1) (set1 y0 y1)))
  (check-sat) (pop 1)
(push 1) (echo "5: in on, a command leads to a later trap")
  (assert (and (and (>= (* 250000000 x0) 5354314041) (>= (* (- 1000000000) x0) (- 21417286683)) (= (* 4 x1) 1)) (set1 x0 x1) (set2 x0 x1) (set1 x0 x1) (not (or (not (set2 x0 x1)) (and (set3 x0 x1) (or (not (map0 x0 x1 z0 z1)) (not (set2 z0 z1)) (and (>= (* 500000000 z0) 10814573861) (>= (* (- 1000000000) z0) (- 21629208007)) (= (* 2 z1) 1))))))))
  (check-sat) (pop 1)
(push 1) (echo "6: in on, a command leads to a later trap")
  (assert (and (and (>= (* 250000000 x0) 5354314041) (>= (* (- 1000000000) x0) (- 21417286683)) (= (* 4 x1) 1)) (set1 x0 x1) (set2 x0 x1) (set4 x0 x1) (map1 x0 x1 y0 y1) (set1 y0 y1)))
  (check-sat) (pop 1)
(push 1) (echo "7: in on, a command leads to a later trap")
  (assert (and (and (>= (* 500000000 x0) 10814573861) (>= (* (- 1000000000) x0) (- 21629208007)) (= (* 2 x1) 1)) (set1 x0 x1) (set2 x0 x1) (set1 x0 x1) (not (or (not (set2 x0 x1)) (and (set3 x0 x1) (or (not (map0 x0 x1 z0 z1)) (not (set2 z0 z1)) (and (>= (* 1000000000 z0) 21835807141) (>= (* (- 125000000) z0) (- 2729487057)) (= (* 4 z1) 3))))))))
  (check-sat) (pop 1)
(push 1) (echo "8: in on, a command leads to a later trap")
  (assert (and (and (>= (* 500000000 x0) 10814573861) (>= (* (- 1000000000) x0) (- 21629208007)) (= (* 2 x1) 1)) (set1 x0 x1) (set2 x0 x1) (set4 x0 x1) (map1 x0 x1 y0 y1) (set1 y0 y1)))
  (check-sat) (pop 1)
(push 1) (echo "9: in on, a command leads to a later trap")
  (assert (and (and (>= (* 1000000000 x0) 21835807141) (>= (* (- 125000000) x0) (- 2729487057)) (= (* 4 x1) 3)) (set1 x0 x1) (set2 x0 x1) (set1 x0 x1) (not (or (not (set2 x0 x1)) (and (set3 x0 x1) (or (not (map0 x0 x1 z0 z1)) (not (set2 z0 z1))))))))
  (check-sat) (pop 1)
(push 1) (echo "10: in on, a command leads to a later trap")
  (assert (and (and (>= (* 1000000000 x0) 21835807141) (>= (* (- 125000000) x0) (- 2729487057)) (= (* 4 x1) 3)) (set1 x0 x1) (set2 x0 x1) (set4 x0 x1) (map1 x0 x1 y0 y1) (set1 y0 y1)))
  (check-sat) (pop 1)
