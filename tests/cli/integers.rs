//! The code of a model with integers.

use std::process::Command;

use crate::common::Scratch;

#[test]
fn code_remembers_an_integer_that_follows_from_its_commands_and_measures_any_other() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "tank.pha",
        "automaton tank real: x; integer: pumps in 0..2, leak in 0..1; synclabs: more, less, crack, mend;
         loc open: wait { x' == 2*pumps - 1 - 2*leak };
           when pumps < 2 sync more do { pumps' == pumps + 1 } goto open;
           when pumps > 0 sync less do { pumps' == pumps - 1 } goto open;
           when leak == 0 sync crack do { leak' == 1 } goto open; when leak == 1 sync mend do { leak' == 0 } goto open;
         initially: open & x == 10 & pumps == 0 & leak == 0; end
         controllable: more, less; safe = tank.{ $ & 0 <= x <= 20 }; period: 1;",
    );
    let plant = "for (int tick = 0; tick < 9999; tick++) {
        struct k_sensors now = {.in_x = x * K_SCALE_X, .in_leak = leak * K_SCALE_LEAK};
        int action = k_step(&state, K_AT_OPEN, &now);
        pumps += (action == K_DO_MORE) - (action == K_DO_LESS);
        if (tick % 7 == 0 || tick % 11 == 0) leak = !leak;
        x += 2 * pumps - 1 - 2 * leak;
        if (x < 0 || x > 20 || pumps < 0 || pumps > 2 || state.outside) return 1; }";
    scratch.write("loop.c", format!("#include \"k.c\"\nint main(void) {{ struct k_state state; int x = 10, pumps = 0, leak = 0; k_init(&state); {plant} return K_LOCATIONS - 1; }}"));
    scratch.write(
        "loop.rs",
        "include!(\"k.rs\"); fn main() { let (mut state, mut x, mut pumps, mut leak) = (State::new(), 10, 0, 0);
         for tick in 0..9999 {
             let action = step(&mut state, AT_OPEN, &Sensors { in_x: x * SCALE_X as i32, in_leak: leak * SCALE_LEAK as i32 });
             pumps += i32::from(action == DO_MORE) - i32::from(action == DO_LESS);
             if tick % 7 == 0 || tick % 11 == 0 { leak = 1 - leak; }
             x += 2 * pumps - 1 - 2 * leak;
             assert!((0..=20).contains(&x) && (0..=2).contains(&pumps) && !state.outside); } }",
    );
    scratch.line("solve tank.pha --controller c.json").expect(0);
    for file in ["k.c --prefix k", "k.rs"] {
        scratch.line(&format!("export c.json -o {file}")).expect(0);
    }
    let line = "cc -std=c99 -Wall -Werror loop.c -o c && ./c && rustc --edition=2021 loop.rs -o r && ./r";
    assert!(Command::new("sh").args(["-c", line]).current_dir(scratch.path("")).status().unwrap().success());

    let program = lha_synth::Problem::from_files([scratch.path("tank.pha")])
        .backend(lha_synth::Backend::Rust)
        .solve()
        .unwrap()
        .program(1000)
        .unwrap();
    let (mut device, mut pumps, mut x) = (program.start(), 0, 10);
    for tick in 0..200 {
        let leak = tick / 9 % 2;
        let action =
            program.action_name(device.step(0, &[x, leak].map(|it| lha_synth::polyhedra::BigInt::from(it).into())));
        pumps += i32::from(action == "DO_MORE") - i32::from(action == "DO_LESS");
        x += 2 * pumps - 1 - 2 * leak;
        assert!((0..=20).contains(&x) && !device.is_outside());
    }
}
