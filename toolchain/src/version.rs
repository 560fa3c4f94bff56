//! What a tool says of its version, and whether that is new enough.

use std::path::Path;

use crate::{COMPILER, Error, ICEPACK, Tool};

impl Tool {
    /// The line in which the tool gives its version.
    pub fn version(self) -> Result<String, Error> {
        match self.run_with(Path::new("/"), self.version_flags, &[]) {
            Ok(_) | Err(Error::Failed { .. }) if self == ICEPACK => Ok("icepack".to_owned()),
            outcome => {
                let log = outcome?;
                let line = log.lines().find(|line| numbers(line).next().is_some()).or(log.lines().next());
                Ok(line.unwrap_or_default().trim().to_owned())
            }
        }
    }

    /// The same, but a version before [`Tool::least`] is an error. One without a number passes.
    pub fn checked_version(self) -> Result<String, Error> {
        let found = self.version()?;
        match self.least {
            Some(least) if self.is_before(&found, least) => {
                Err(Error::TooOld { program: self.program, found, least })
            }
            _ => Ok(found),
        }
    }

    fn is_before(self, line: &str, least: &str) -> bool {
        // A compiler may give its packager's version before its own.
        let found = if self == COMPILER { numbers(line).max() } else { numbers(line).next() };
        found.is_some() && found < numbers(least).next()
    }
}

/// Each major and minor version in a line.
fn numbers(line: &str) -> impl Iterator<Item = (u32, u32)> {
    line.split(|letter: char| !letter.is_ascii_digit() && letter != '.').filter_map(|word| {
        let mut parts = word.split('.').map(str::parse);
        Some((parts.next()?.ok()?, parts.next()?.ok()?))
    })
}

#[cfg(test)]
mod tests {
    use crate::{COMPILER, NEXTPNR, VERILATOR, YOSYS};

    #[test]
    fn versions_are_compared_as_numbers() {
        for (tool, line, is_old) in [
            (VERILATOR, "Verilator 4.228 2022-10-01 rev v4.228", true),
            (VERILATOR, "Verilator 5.006 2023-01-22 rev (Debian 5.006-3)", false),
            (YOSYS, "Yosys 0.9 (git sha1 1979e0b, gcc 11.2.0)", true),
            (YOSYS, "Yosys 0.100+3", false),
            (NEXTPNR, "nextpnr-ice40 -- Next Generation Place and Route (Version nextpnr-0.11.1)", false),
            (NEXTPNR, "nextpnr-ice40 -- Next Generation Place and Route (Version 0.3-1)", true),
            (NEXTPNR, "nextpnr-ice40 -- Next Generation Place and Route (Version c73d4cf6)", false),
            (COMPILER, "c++ (crosstool-NG 1.24.0) 9.3.0", false),
            (COMPILER, "c++ (GCC) 4.8.5 20150623", true),
        ] {
            assert_eq!(tool.is_before(line, tool.least.unwrap()), is_old, "{line}");
        }
    }
}
