//! What a coder needs around it. It is the algorithm alone, and knows neither clocks nor RAMs.

/// Is told each step that a coder takes. It cannot change the result.
pub(crate) trait Observer<Step> {
    fn saw(&mut self, step: Step);
}

/// Nobody is looking.
impl<Step> Observer<Step> for () {
    fn saw(&mut self, _step: Step) {}
}

/// The strings that an encoder knows, each as the code of a shorter string and one more symbol.
pub(crate) trait Dictionary {
    /// The string's code. If it has none, it may be given `new_code`.
    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>) -> Option<u32>;
    fn clear(&mut self);
}
