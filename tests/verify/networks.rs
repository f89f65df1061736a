//! A network means what its product does, in either format.

use lha_synth::formats::{self, Document, LoadOptions, Source, write_region};
use lha_synth::geometry::{Plant, States};
use lha_synth::limits::Budget;
use lha_synth::polyhedra::Polyhedron;
use lha_synth::reach::reachable;
use lha_synth::synthesis::{Options, Verdict, solve};

use crate::common::document;
use crate::on_each_backend;

const GOAL: &str = "controllable: open, shut; safe = sys.{ $ & 0 <= h <= 10 };";

const NETWORK: &str = "
automaton tank contr_var: h; synclabs: open, shut, spill;
loc fill: while true wait { 1 <= h' <= 2 } when true sync shut goto drain;
loc drain: while true wait { h' == -1 } when true sync open goto fill;
  when h >= 9 sync spill do { h' == h - 8.5 } goto drain;
initially: fill & h == 5; end
automaton valve contr_var: t; input_var: h; synclabs: open, shut, cool;
loc ready: while t >= 0 wait { t' == 0 }
  when true sync open do { t' == 0 } goto hot; when h >= 3 sync shut do { t' == 0 } goto hot;
loc hot: while 0 <= t <= 1 wait { t' == 1 } when t == 1 sync cool goto ready;
initially: ready & t == 0; end
sys = tank & valve;";

const PRODUCT: &str = "
automaton sys contr_var: t, h; synclabs: open, shut, spill, cool;
loc drain~hot: while 0 <= t <= 1 wait { h' == -1 & t' == 1 }
  when t == 1 sync cool goto drain~ready; when h >= 9 sync spill do { h' == h - 8.5 & t' == t } goto drain~hot;
loc drain~ready: while t >= 0 wait { h' == -1 & t' == 0 }
  when true sync open do { h' == h & t' == 0 } goto fill~hot;
  when h >= 9 sync spill do { h' == h - 8.5 & t' == t } goto drain~ready;
loc fill~hot: while 0 <= t <= 1 wait { 1 <= h' <= 2 & t' == 1 } when t == 1 sync cool goto fill~ready;
loc fill~ready: while t >= 0 wait { 1 <= h' <= 2 & t' == 0 }
  when h >= 3 sync shut do { h' == h & t' == 0 } goto drain~hot;
initially: fill~ready & h == 5 & t == 0; end";

const XML: &str = r#"<sspaceex>
<component id="Tank"><param name="level" type="real"/>
<param name="open" type="label"/><param name="shut" type="label"/><param name="spill" type="label" local="true"/>
<location id="1" name="fill"><flow>1 &lt;= level' &lt;= 2</flow></location>
<location id="2" name="drain"><flow>level' == -1</flow></location>
<transition source="1" target="2"><label>shut</label></transition>
<transition source="2" target="1"><label>open</label></transition>
<transition source="2" target="2"><label>spill</label><guard>level &gt;= 9</guard>
<assignment>level := level - 8.5</assignment></transition></component>
<component id="Valve"><param name="t" type="real"/><param name="h" type="real" controlled="false"/>
<param name="rest" type="real" dynamics="const"/><param name="open" type="label"/><param name="shut" type="label"/>
<location id="1" name="ready"><invariant>t &gt;= 0</invariant><flow>t' == 0</flow></location>
<location id="2" name="hot"><invariant>0 &lt;= t &lt;= rest</invariant><flow>t' == 1</flow></location>
<transition source="1" target="2"><label>open</label><assignment>t' == 0</assignment></transition>
<transition source="1" target="2"><label>shut</label><guard>h &gt;= 3</guard><assignment>t = 0</assignment></transition>
<transition source="2" target="1"><guard>t == rest</guard></transition></component>
<component id="sys"><param name="h" type="real"/><param name="t" type="real"/>
<param name="open" type="label"/><param name="shut" type="label"/>
<bind component="Tank" as="tank"><map key="level">h</map><map key="open">open</map><map key="shut">shut</map></bind>
<bind component="Valve" as="valve"><map key="h">h</map><map key="t">t</map><map key="rest">1</map>
<map key="open">open</map><map key="shut">shut</map></bind></component></sspaceex>"#;

const CONFIG: &str = r#"system = sys
initially = "loc(tank) == fill & loc(valve) == ready & h == 5 & t == 0"
controllable = "open, shut"
safe = "0 <= h <= 10""#;

/// The winning and the reachable states, in the numbering of `target`.
fn sets<P: Polyhedron>(of: &Document, target: &Document) -> [States<P>; 2] {
    let outcome = solve::<P>(&of.game().unwrap(), &Options::default()).unwrap();
    assert_eq!(outcome.verdict(), Verdict::Controllable);
    let (automaton, plant) = (of.automaton().unwrap(), Plant::new(target.automaton().unwrap()));
    [outcome.solution().unwrap().winning(), &reachable(automaton, &Budget::default()).unwrap()].map(|states| {
        let text = write_region("set", automaton, &states.to_state_set());
        plant.states(&target.read_sets(&Source::new("region", text)).unwrap().sets[0].1)
    })
}

#[test]
fn a_network_has_the_sets_of_its_product_written_by_hand() {
    let product = document(&format!("{PRODUCT} {GOAL}"));
    let spaceex =
        formats::load_sources(&[Source::new("xml", XML), Source::new("cfg", CONFIG)], &LoadOptions::default());
    for network in [document(&format!("{NETWORK} {GOAL}")), spaceex.unwrap()] {
        on_each_backend!(P => {
            for (own, expected) in sets::<P>(&network, &product).iter().zip(&sets(&product, &product)) {
                assert!(own.same_set(expected) && own.regions().iter().all(|region| !region.is_empty()));
            }
        });
    }
}
