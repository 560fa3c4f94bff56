use crate::failure::Outcome;
use crate::files::print;
use crate::options::Spec;
use crate::report::to_json;

/// Show a code's sizes and guarantees
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode info ncc:n=13,q=8
  cellcode info ncc:n=17,q=16,dir=up --json")]
pub struct Arguments {
    #[command(flatten)]
    spec: Spec,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let facts = arguments.spec.code()?.facts();
    if arguments.json {
        return print(&format!("{:#}\n", to_json(&facts)));
    }
    let width = facts.iter().map(|fact| fact.key.len()).max().unwrap_or(0);
    print(
        &facts
            .iter()
            .map(|fact| format!("{:width$}  {}\n", fact.key.replace('_', " "), fact.value))
            .collect::<String>(),
    )
}
