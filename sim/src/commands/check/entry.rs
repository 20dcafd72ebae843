//! A verdict in each form in which it is told. Unlike a verdict, it can be saved and read back.

use super::{Rate, Totals, Verdict};
use lzwsim_bench::Error;
use lzwsim_bench::report::{folded, grouped};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub name: String,
    pub seconds: f64,
    pub status: u8,
    /// The figures of a pass, or the cause of a failure.
    pub text: String,
    /// What someone else's core printed.
    pub printed: String,
    /// Its object under `cases`.
    pub json: Value,
}

fn figures(totals: &Totals) -> String {
    let rate = |(name, rate): (&str, Rate)| Some(format!("{name} {:.3} cycles a byte", rate.cycles_per_byte()?));
    let rates = [("encoder", totals.encoder), ("decoder", totals.decoder)].into_iter().filter_map(rate);
    let size = totals.size_against_model().map(|size| format!("{size:.4} times the model's size"));
    let rates = Some(rates.chain(size).collect::<Vec<_>>().join("; ")).filter(|rates| !rates.is_empty());
    let lines = rates.into_iter().chain(totals.notes.iter().map(|note| format!("note: {note}")));
    lines.fold(format!("({} runs, {} cycles)", totals.runs, grouped(totals.cycles)), |text, line| text + "\n" + &line)
}

impl Entry {
    pub fn of(verdict: &Verdict) -> Self {
        let name = &verdict.name;
        let (printed, json) = match &verdict.result {
            Ok(totals) => (
                totals.printed.clone(),
                json!({ "name": name, "status": 0, "runs": totals.runs, "cycles": totals.cycles,
                    "encoder_cycles_per_byte": totals.encoder.cycles_per_byte(),
                    "decoder_cycles_per_byte": totals.decoder.cycles_per_byte(),
                    "size_against_model": totals.size_against_model(), "notes": totals.notes,
                }),
            ),
            Err(Error::Mismatch(mismatch)) => {
                (mismatch.printed.clone(), json!({ "name": name, "status": 1, "mismatch": mismatch }))
            }
            Err(error) => {
                (String::new(), json!({ "name": name, "status": error.status(), "error": error.to_string() }))
            }
        };
        Self {
            name: name.clone(),
            seconds: verdict.time.as_secs_f64(),
            status: verdict.result.as_ref().map_or_else(Error::status, |_| 0),
            text: verdict.result.as_ref().map_or_else(Error::to_string, figures),
            printed,
            json,
        }
    }

    /// For an error that came before any case could run.
    pub fn of_setup(error: &Error) -> Self {
        let result = Err(Error::with_status(error.status(), error.to_string()));
        Self::of(&Verdict { name: "setting up".to_owned(), file: None, time: Default::default(), result })
    }

    /// For a terminal. The lines of a failure stay whole, so that they can be searched for and copied.
    pub fn lines(&self) -> String {
        if self.status != 0 {
            return format!("FAIL  {}\n  {}", self.name, self.text.replace('\n', "\n  "));
        }
        let indent = " ".repeat(6);
        let text = format!("{} {}", self.name, self.text);
        let starts = std::iter::once("PASS  ").chain(std::iter::repeat(indent.as_str()));
        starts.zip(text.lines()).map(|(start, line)| folded(start, &indent, line)).collect()
    }
}
