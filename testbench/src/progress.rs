//! How long work tells its caller what it is doing.

use std::any::Any;

/// Hears of the steps of long work. Steps may run side by side, on several threads.
pub trait Progress: Sync {
    /// A step has begun. The result is dropped when it ends.
    fn begin(&self, title: String) -> Box<dyn Any>;

    /// Something that the user should know, and that does not stop the work.
    fn note(&self, text: &str);
}

impl dyn Progress + '_ {
    /// Runs `work` as one step.
    pub fn step<T>(&self, title: String, work: impl FnOnce() -> T) -> T {
        let _under_way = self.begin(title);
        work()
    }
}
