//! A string table, as `--table` writes it.

/// One line of `--table`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct TableRow {
    pub code: u64,
    pub prefix: Option<u64>,
    pub symbol: Option<u64>,
    pub left: Option<u64>,
    pub right: Option<u64>,
}

impl TableRow {
    pub fn root(code: u64) -> Self {
        Self { code, symbol: Some(code), ..Self::default() }
    }

    pub fn entry(code: u64, prefix: u64, symbol: u64) -> Self {
        Self { code, prefix: Some(prefix), symbol: Some(symbol), ..Self::default() }
    }

    pub fn csv(rows: &[Self]) -> String {
        let line = |row: &Self| {
            let cells = [Some(row.code), row.prefix, row.symbol, row.left, row.right];
            cells.map(|cell| cell.map(|value| value.to_string()).unwrap_or_default()).join(",") + "\n"
        };
        std::iter::once("code,prefix,symbol,left,right\n".to_owned()).chain(rows.iter().map(line)).collect()
    }
}
