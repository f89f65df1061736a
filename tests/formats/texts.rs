//! Small texts of each format.

pub const TANK: &str = "top := 10;
automaton tank
contr_var: h, t; synclabs: open, shut;
loc fill: while h <= top wait { 1 <= h' <= 2 & t' == 1 };
  when h >= 8 sync shut do { h' == h & t' == 0 } goto drain;
loc drain: while h >= 0 wait { h' == -1 & t' == 1 }
  when t >= 2 | h <= 3 sync open goto fill;
initially: fill & h == 5 & t == 0;
end
";

/// Two automata that start together, so that `idle~busy` and `busy~idle` are declared but not connected.
pub const PAIR: &str = "automaton a contr_var: x; synclabs: go;
loc idle: while true wait { x' == 0 } when true sync go goto busy;
loc busy: while x <= 1 wait { x' == 1 }
initially: idle & x == 0; end
automaton b contr_var: y; synclabs: go;
loc idle: while true wait { y' == 0 } when true sync go goto busy;
loc busy: while y <= 2 wait { y' == 2 }
initially: idle & y == 0; end
sys = a & b;
";

pub const PLANT: &str = r#"<?xml version="1.0" encoding="iso-8859-1"?>
<sspaceex xmlns="http://www-verimag.imag.fr/xml-namespaces/sspaceex" version="0.2" math="SpaceEx">
<component id="tank"><note>réservoir</note>
<param name="h" type="real" local="false" d1="1" d2="1" dynamics="any"/>
<param name="c" type="real" local="true" dynamics="any"/>
<param name="top" type="real" local="false" dynamics="const"/>
<param name="dump" type="label" local="false"/>
<location id="7" name="fill"><invariant>h &lt;= top</invariant><flow>h' == 2 &amp; c' == 1</flow></location>
<location id="0" name="rest"><flow>false</flow></location>
<transition source="7" target="0"><guard>h &gt;= 8/top</guard><assignment>h := 0</assignment><label>dump</label></transition>
<transition source="0" target="7"><label></label></transition>
</component>
<component id="plant">
<param name="a" type="real"/><param name="b" type="real"/><param name="flush" type="label"/>
<bind component="tank" as="left"><map key="h">a</map><map key="top">10</map><map key="dump">flush</map></bind>
<bind component="tank" as="right"><map key="h">b</map><map key="top">2.0e+01</map><map key="dump">flush</map></bind>
</component>
</sspaceex>
"#;

pub const PLANT_CONFIG: &str = r#"# réglages
system = plant
initially = "loc(left) == fill & loc(right)==fill &&
  a == 0 & b = 0 & left.c == 0 & right.c == 0" # the start
forbidden = "loc(left) == rest & b > 1 || a > 9"
controllable = "flush"
iter-max = 5
"#;

pub const SCRIPT: &str = "controllable: go; bad = sys.{ $~busy & x > 1 | !(y == 2), i?le$ & true }; r = sys.reachable;
s = r; s.project_to(x); s.rename(x, z); u = s.loc_union; u.contains(bad); sys.reverse; sys.initial_states(bad);
i = sys.get_invariants; sys.invariant_assign(i); get_parameters(i, true); r.intersection_assign(bad); r.is_empty;
REACH_MAX_ITER = 3; echo \"done\"; r.print(\"out\", 1); who;";

pub const REGION: &str = "winning = tank.{\n  fill & h - t > 2 & t >= 0,\n  $ & !(0 <= h < 1/3)\n};\nlosing = tank.{};";

/// A game with inputs, parameters, label lists, a relational update and sets that are not convex.
pub const GAME: &str = "PARSER_FIX_DPOST = true; /* a valve */ k := 2.5e-1*(1 + 3); -- and its wear
automaton valve state_var: x; parameter: low; synclabs: go{up,down};
loc shut: while x <= 0 | !(x < 1) wait { x' == 0 } when x > low sync goup, godown do { x < x' <= x + k } goto open;
loc open: while True wait { -1 <= x' < k }; when true do { x' == 0 } sync TAU goto shut;
initially shut & x == 0 & -1 <= low < 0; end
automaton wear contr_var: t; input_var: x; synclabs: goup;
loc on: while t >= 0 wait { t' == 1 } when t >= 1 sync goup do { t' == 0 } goto on;
initially: $ & t == 0; end
sys = valve & wear; controllable: goup; outcomes: adversarial; safe = sys.{ $ & x <= 4, shut~?n & true };";

/// Nested networks, with a constant that `initially` fixes and that serves as a rate.
pub const NESTED: &str = r#"<sspaceex><!-- two levels --><component id="clock">
<param name="x" type="real" controlled="true"/><param name="k" type="real" dynamics="const"/>
<param name="u" type="real" controlled="false"/><param name="tick" type="label" local="true"/>
<location id="1" name="run"><invariant><![CDATA[x <= 2*k && 0 <= u <= 1]]></invariant><flow>x' == k</flow></location>
<transition source="1" target="1" asap="false"><label>tick</label><assignment>x' &gt;= 0 &#38; x' &lt; u</assignment></transition>
</component><component id="inner"><param name="x" type="real" local="true"/><param name="k" type="real" dynamics="const"/>
<param name="u" type="real" controlled="false"/>
<bind component="clock" as="c"><map key="x">x</map><map key="k">k</map><map key="u">u</map></bind></component>
<component id="outer"><param name="k" type="real" dynamics="const"/><param name="u" type="real" controlled="false"/>
<bind component="inner" as="i"><map key="k">k</map><map key="u">u</map></bind></component></sspaceex>"#;

pub const NESTED_CONFIG: &str = "system = \"outer\"\ninitially = \"k == 2 & i.x == 0 & loc(i.c) == run\"\n\
safe = \"x <= 4\"\noutcomes = chosen\nscenario = phaver\n";
