//! Running the commands of a PHAVer script.
