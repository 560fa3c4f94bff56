//! Fits text to the page. An expression breaks between its terms, and a comment between its words.

/// The longest line, after the indent of a module's body.
pub(super) const LINE_WIDTH: usize = 108;
pub(super) const INDENT: usize = 4;

/// Text that knows where it may be broken.
pub(super) enum Text {
    Word(String),
    List {
        open: String,
        /// Each with the comma or the operator that comes before it.
        terms: Vec<(&'static str, Text)>,
        close: String,
        /// Of the whole, on one line.
        width: usize,
    },
}

impl Text {
    pub fn list(open: impl Into<String>, terms: Vec<(&'static str, Self)>, close: impl Into<String>) -> Self {
        let (open, close) = (open.into(), close.into());
        let inside: usize = terms.iter().map(|(joint, term)| joint.len() + term.width()).sum();
        Self::List { width: open.len() + inside + close.len(), open, terms, close }
    }

    /// `terms`, with `joint` between them.
    pub fn joined(joint: &'static str, terms: impl IntoIterator<Item = Self>) -> Self {
        let terms =
            terms.into_iter().enumerate().map(|(index, term)| (if index == 0 { "" } else { joint }, term));
        Self::list("", terms.collect(), "")
    }

    pub fn between(self, before: &str, after: &str) -> Self {
        match self {
            Self::Word(word) => Self::Word(format!("{before}{word}{after}")),
            Self::List { open, terms, close, width } => Self::List {
                open: format!("{before}{open}"),
                terms,
                close: close + after,
                width: before.len() + width + after.len(),
            },
        }
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Word(word) => word.len(),
            Self::List { width, .. } => *width,
        }
    }

    /// On one line, however long.
    pub fn flat(&self) -> String {
        match self {
            Self::Word(word) => word.clone(),
            Self::List { open, terms, close, .. } => {
                let inside: String =
                    terms.iter().map(|(joint, term)| format!("{joint}{}", term.flat())).collect();
                format!("{open}{inside}{close}")
            }
        }
    }

    /// Whole lines, `depth` indents in.
    pub fn lines(&self, depth: usize) -> String {
        let mut page = " ".repeat(depth * INDENT);
        self.write(&mut page, depth + 1, 0);
        page + "\n"
    }

    /// Further lines are `depth` indents in. `reserved` is the width of what must follow on the last.
    fn write(&self, page: &mut String, depth: usize, reserved: usize) {
        let fits = |page: &str, width: usize| {
            page.len() - page.rfind('\n').map_or(0, |end| end + 1) + width <= LINE_WIDTH
        };
        let (open, terms, close) = match self {
            Self::List { open, terms, close, width } if !fits(page, width + reserved) => (open, terms, close),
            _ => return page.push_str(&self.flat()),
        };
        *page += open;
        let mut was_broken = false;
        for (index, (joint, term)) in terms.iter().enumerate() {
            let after = if index + 1 == terms.len() { close.len() + reserved } else { 1 };
            let needed = joint.len() + term.width() + after;
            // A first term moves down only if it then fits, and the arms of a choice always start a line.
            let starts_line = if index == 0 {
                open.len() > INDENT && !fits(page, needed) && depth * INDENT + needed <= LINE_WIDTH
            } else {
                was_broken || *joint == " : " || !fits(page, needed)
            };
            if starts_line {
                let (trailing, leading) = if *joint == ", " { (",", "") } else { ("", joint.trim_start()) };
                page.truncate(page.trim_end().len());
                *page += &format!("{trailing}\n{}{leading}", " ".repeat(depth * INDENT));
            } else {
                *page += joint;
            }
            let start = page.len();
            term.write(page, depth + usize::from(terms.len() > 1), after);
            was_broken = page[start..].contains('\n');
        }
        *page += close;
    }
}

/// Lines of comment. Those that start with a space, such as a list's, are kept as they are.
pub(super) fn comment(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        if paragraph.starts_with(' ') {
            lines.push(format!("// {paragraph}"));
            continue;
        }
        let mut line = "//".to_owned();
        for word in paragraph.split_whitespace() {
            if line.len() > 2 && line.len() + 1 + word.len() > LINE_WIDTH {
                lines.push(std::mem::replace(&mut line, "//".to_owned()));
            }
            line += &format!(" {word}");
        }
        lines.push(line);
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
