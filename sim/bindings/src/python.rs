//! `lzwsim._model`, on which the package's own functions stand. Each call releases the interpreter's lock.

use crate::coverage::{Packet, stimulus};
use crate::fault::Fault;
use crate::flags::Flags;
use crate::scoreboard::judge;
use lzwsim_golden::lzw::bare::Made;
use lzwsim_golden::lzw::strict::Stream;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::collections::BTreeMap;

pyo3::import_exception!(lzwsim, InvalidStream);
pyo3::import_exception!(lzwsim, Mismatch);

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Mismatch(message) => Mismatch::new_err(message),
            Fault::Usage(message) => PyValueError::new_err(message),
            Fault::Invalid(message) => InvalidStream::new_err(message),
        }
    }
}

/// What an encoder wrote.
#[derive(FromPyObject)]
enum Output {
    Bytes(pyo3::pybacked::PyBackedBytes),
    Codes(Vec<u32>),
}

impl Output {
    fn stream(&self) -> Stream<'_> {
        match self {
            Self::Bytes(bytes) => Stream::Bytes(bytes, 0),
            Self::Codes(codes) => Stream::Codes(codes),
        }
    }
}

/// (value, width, bit, offset)
type Code = (u32, u32, u64, u64);

#[pyclass]
struct Model(crate::model::Model);

#[pymethods]
impl Model {
    #[new]
    fn new(flags: Vec<String>) -> PyResult<Self> {
        Ok(Self(crate::model::Model::new(Flags::parse(flags.iter().map(String::as_str))?)))
    }

    fn run(&mut self, py: Python, decodes: bool, input: &[u8], restarts: bool) -> PyResult<Vec<u8>> {
        self.0.restarts = restarts;
        Ok(py.detach(|| self.0.run(decodes, input))?)
    }

    fn feed(&mut self, py: Python, input: &[u8], ends: bool) -> PyResult<(Vec<u8>, Vec<Code>)> {
        let mut made = Made { bytes: vec![], codes: Some(vec![]) };
        py.detach(|| self.0.feed(input, ends, &mut made))?;
        let codes = made.codes.into_iter().flatten().map(|code| (code.value, code.width, code.bit, code.offset));
        Ok((made.bytes, codes.collect()))
    }

    fn compare(&mut self, py: Python, input: &[u8], output: Output) -> PyResult<()> {
        Ok(py.detach(|| self.0.compare(input, output.stream()))?)
    }

    fn judge(&self, py: Python, plain: &[u8], stream: Output) -> PyResult<()> {
        Ok(py.detach(|| judge(self.0.alone()?, plain, stream.stream()))?)
    }

    fn stimulus(&self, py: Python) -> PyResult<Vec<Packet>> {
        Ok(py.detach(|| stimulus(self.0.alone()?))?)
    }

    fn cover(&mut self, py: Python, plain: &[u8], stream: &[u8]) -> PyResult<()> {
        let flags = self.0.flags;
        Ok(py.detach(|| self.0.coverage().map(|coverage| coverage.add(flags, plain, stream)))?)
    }

    fn bins(&mut self) -> PyResult<BTreeMap<String, bool>> {
        Ok(self.0.coverage()?.0.clone())
    }

    fn report(&mut self) -> PyResult<String> {
        Ok(self.0.coverage()?.report())
    }
}

#[pymodule]
fn _model(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Model>()
}
