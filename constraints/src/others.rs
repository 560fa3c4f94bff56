//! Boards with other devices. Their pins are from their makers' own pin files.

use crate::{Board, Family, NEEDED, PORTS};

/// An iCE40 UP5K at 12 MHz. The LEDs are on its PMOD 1A.
pub fn icebreaker() -> Board {
    let pins = [35, 10, 6, 9, 4, 2, 47, 45, 3, 48, 46, 44];
    Board {
        name: "up5k",
        title: "iCEBreaker (iCE40 UP5K)".to_owned(),
        family: Family::Ice40,
        device: "up5k",
        package: "sg48".to_owned(),
        logic_cells: 5280,
        pins: 36,
        clock_mhz: 12.0,
        pin_file: PORTS.iter().zip(pins).map(|(port, pin)| format!("set_io {port} {pin}\n")).collect(),
        leds: PORTS[NEEDED..].to_vec(),
        serial_port: "/dev/ttyUSB1",
        loader: "iceprog",
    }
}

/// An ECP5 85F at 25 MHz. The reset is its power button.
pub fn ulx3s() -> Board {
    let pins = ["G2", "D6", "M1", "L4", "B2", "C2", "C1", "D2", "D1", "E2", "E1", "H3"];
    let place = |(port, pin)| {
        format!(
            "LOCATE COMP \"{port}\" SITE \"{pin}\";\nIOBUF PORT \"{port}\" PULLMODE=UP IO_TYPE=LVCMOS33;\n"
        )
    };
    Board {
        name: "ecp5",
        title: "ULX3S (ECP5 85F)".to_owned(),
        family: Family::Ecp5,
        device: "85k",
        package: "CABGA381".to_owned(),
        logic_cells: 83640,
        pins: 190,
        clock_mhz: 25.0,
        pin_file: PORTS.iter().zip(pins).map(place).collect(),
        leds: PORTS[NEEDED..].to_vec(),
        serial_port: "/dev/ttyUSB0",
        loader: "openFPGALoader --board ulx3s",
    }
}
