; lha-synth certificate, version 3
; model: pole.pha
; setting: --set most=0.55
; setting: --period 1/10
; setting: --cells auto
; game: pole
; claim: the game is uncontrollable: an initial state loses
; claim: this holds of the affine flows themselves, between the ticks too
; outcomes: adversarial
; variable: x0 is x
; variable: x1 is u
; The claims hold if every check-sat answers unsat.
; Comments decide nothing: `lha-synth certify` reads the notes below alone.
(set-option :print-success false)
(set-option :produce-models true)
(set-info :smt-lib-version 2.6)
(set-logic QF_LRA)
(set-info :notes |{"format":"lha-synth certificate","format_version":3,"model":{"files":["pole.pha"],"folder":".","settings":[{"flag":"--set","value":"most=0.55"},{"flag":"--period","value":"1/10"},{"flag":"--cells","value":"auto"}]},"obligations":2,"warnings":[],"witness":{"affine":true,"as_written":false,"verdict":"uncontrollable","region":"none","variables":["x","u"],"initial":{"location":"up","values":["1/2","0"]},"locations":[],"steps":{"locations":["up"],"labels":["skip"],"refutation":{"frame":{"scales":["100000","100000"],"domain":[[-200000,200000],[-55000,55000]],"parts":2,"bits":24},"reasons":[{"limit":{"limit":2,"part":0}},{"limit":{"limit":1,"part":1}},{"sum":{"rows":[1,0],"control":1}},{"next":2},{"sum":{"rows":[3,0],"control":1}},{"next":4},{"sum":{"rows":[5,0],"control":1}},{"next":6},{"sum":{"rows":[7,0],"control":1}},{"next":8},{"sum":{"rows":[9,0],"control":1}},{"next":10},{"sum":{"rows":[11,0],"control":1}},{"next":12},{"sum":{"rows":[13,0],"control":1}},{"next":14},{"sum":{"rows":[15,0],"control":1}},{"next":16},{"sum":{"rows":[17,0],"control":1}},{"next":18},{"sum":{"rows":[19,0],"control":1}},{"next":20},{"sum":{"rows":[21,0],"control":1}},{"next":22},{"sum":{"rows":[23,0],"control":1}},{"next":24},{"sum":{"rows":[25,0],"control":1}},{"next":26},{"sum":{"rows":[27,0],"control":1}},{"next":28},{"sum":{"rows":[29,0],"control":1}},{"next":30},{"sum":{"rows":[31,0],"control":1}},{"next":32},{"sum":{"rows":[33,0],"control":1}},{"next":34},{"sum":{"rows":[35,0],"control":1}},{"next":36},{"sum":{"rows":[37,0],"control":1}},{"next":38},{"sum":{"rows":[39,0],"control":1}},{"next":40},{"sum":{"rows":[41,0],"control":1}},{"next":42},{"sum":{"rows":[43,0],"control":1}},{"next":44},{"sum":{"rows":[45,0],"control":1}},{"next":46},{"sum":{"rows":[47,0],"control":1}},{"next":48},{"sum":{"rows":[49,0],"control":1}},{"next":50},{"sum":{"rows":[51,0],"control":1}},{"next":52},{"sum":{"rows":[53,0],"control":1}},{"next":54},{"sum":{"rows":[55,0],"control":1}},{"next":56},{"sum":{"rows":[57,0],"control":1}},{"next":58},{"sum":{"rows":[59,0],"control":1}},{"next":60},{"sum":{"rows":[61,0],"control":1}},{"next":62},{"sum":{"rows":[63,0],"control":1}},{"next":64},{"sum":{"rows":[65,0],"control":1}},{"next":66},{"sum":{"rows":[67,0],"control":1}},{"next":68},{"sum":{"rows":[69,0],"control":1}}]}}}}|)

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
(define-fun set1 ((x0 Real) (x1 Real)) Bool (and (>= (* 20 x1) (- 11)) (>= (* (- 20) x1) (- 11))))
(push 1) (echo "1: in up, an initial state loses")
  (assert (and (= (* 2 x0) 1) (= x1 0) (not (and true (and (set0 x0 x1) (set1 x0 x1) (not (>= (* (- 274877906944) x0) (- 137221154897))))))))
  (check-sat) (pop 1)
(push 1) (echo "2: in up, the flow allows each push")
  (assert (and (and (>= (+ (* (- 10) x0) (* (- 10) x1) (* 10 f0)) (- 1)) (>= (+ (* 10 x0) (* 10 x1) (* (- 10) f0)) (- 1)) (= f1 0)) (not (and (>= (+ (* 10 f0) (* (- 10) x0) (* (- 10) x1)) (- 1)) (>= (+ (* (- 10) f0) (* 10 x0) (* 10 x1)) (- 1))))))
  (check-sat) (pop 1)
