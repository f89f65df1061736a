//! Automata, networks and games: checked data, independent of any back end.
