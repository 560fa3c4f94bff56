//! A last line that holds the checksum of a text, by which a later run knows that nobody has edited it.

/// How a kind of file writes a comment.
#[derive(Clone, Copy)]
pub struct Seal {
    opening: &'static str,
    closing: &'static str,
}

impl Seal {
    /// For a core.
    pub const VERILOG: Self = Self { opening: "// ", closing: "" };
    /// For a datasheet.
    pub const MARKDOWN: Self = Self { opening: "<!-- ", closing: " -->" };

    /// Adds the line to a text that ends with a newline.
    pub fn append_to(self, text: &mut String) {
        *text += &self.line(text);
    }

    /// Whether a text is as it was sealed. Its line endings may have changed, as git changes them on Windows.
    pub fn is_intact(self, text: &str) -> bool {
        let text = text.replace("\r\n", "\n");
        let Some(end) = text.trim_end().rfind('\n') else { return false };
        let (body, last_line) = text.split_at(end + 1);
        last_line == self.line(body)
    }

    fn line(self, body: &str) -> String {
        let checksum = crc32fast::hash(body.as_bytes());
        format!(
            "{}The CRC-32 of the lines above is {checksum:08x}. If they are edited, cellcode does not replace this file.{}\n",
            self.opening, self.closing
        )
    }
}
