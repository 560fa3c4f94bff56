/// Why a design was not built.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A tool is missing or has failed.
    #[error(transparent)]
    Tool(#[from] cellcode_toolchain::Error),
    /// The scratch folder cannot be used.
    #[error("cannot use a temporary folder: {0}\n  help: set TMPDIR to a folder that you can write")]
    Scratch(#[from] std::io::Error),
    /// The top cannot be generated.
    #[error(transparent)]
    Generator(#[from] cellcode_golden::Error),
    /// The device has run out of something.
    #[error(
        "{design} does not fit the {board}: it needs {needed} {resource}, and there are {available}\n  help: use fewer --lanes, a shorter or weaker code, or one --block at a time; `cellcode gen` makes the Verilog for a larger device"
    )]
    DoesNotFit {
        /// The core or top.
        design: String,
        /// The board.
        board: String,
        /// What ran out.
        resource: &'static str,
        /// How many the design needs.
        needed: String,
        /// How many the device has.
        available: usize,
    },
    /// The design is slower than the board's clock.
    #[error(
        "{design} misses timing: it reaches {reached:.1} MHz, and the board runs at {needed:.1} MHz\n  help: use fewer --lanes or a smaller code; `cellcode gen` makes the Verilog for a slower clock"
    )]
    TimingMissed {
        /// The core or top.
        design: String,
        /// Its highest clock.
        reached: f64,
        /// The board's clock.
        needed: f64,
    },
}

impl Error {
    /// Whether the device has too little logic, for which block RAM may make up.
    pub fn lacks_logic(&self) -> bool {
        matches!(self, Self::DoesNotFit { resource, .. } if *resource != "block RAMs")
    }

    /// Whether a PLL found no place because the clock comes in on the PLL's own pin.
    pub fn wants_pll_on_pad(&self) -> bool {
        matches!(self, Self::Tool(error) if error.log().contains("conflicts with input 'clock"))
    }
}
