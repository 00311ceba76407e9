//! The bytes of a `.tbc` file. This is the only place that knows how the body is encoded.

use std::fmt;

use bincode::Encode;
use bincode::config::standard;
use bincode::enc::Encoder;
use bincode::error::{DecodeError, EncodeError};

use crate::Module;

/// The high bit and the line ends expose a transfer that treated the file as text.
pub const MAGIC: [u8; 8] = *b"\x89TBC\r\n\x1a\n";
/// The newest. A module is written in the lowest version that can hold it.
pub const FORMAT_VERSION: u32 = 2;

/// Magic, version, length of the body and checksum of the body.
const HEADER_LENGTH: usize = 8 + 4 + 8 + 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormatError {
    NotBytecode,
    Newer(u32),
    Truncated,
    TrailingBytes,
    Checksum,
    Malformed(String),
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotBytecode => write!(f, "this is not a toy bytecode file"),
            Self::Newer(version) => {
                write!(f, "format version {version} is newer than this toy, which reads up to {FORMAT_VERSION}")
            }
            Self::Truncated => write!(f, "the file is truncated"),
            Self::TrailingBytes => write!(f, "the file goes on after the end of its module"),
            Self::Checksum => write!(f, "the checksum is wrong: the file was altered"),
            Self::Malformed(reason) => write!(f, "the module is malformed: {reason}"),
        }
    }
}

impl std::error::Error for FormatError {}

/// CRC-32 as in zlib.
pub fn checksum(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

/// Each version's body begins with that of the one before.
struct Body<'m>(&'m Module);

impl Encode for Body<'_> {
    fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
        let Module { files, types, symbols, constants, goal, records, imports, calls } = self.0;
        (files, types, symbols, constants, goal).encode(encoder)?;
        if self.0.format_version() >= 2 { (records, imports, calls).encode(encoder) } else { Ok(()) }
    }
}

pub fn encode(module: &Module) -> Vec<u8> {
    let body = bincode::encode_to_vec(Body(module), standard()).expect("writing to memory cannot fail");
    let (version, length) = (module.format_version(), body.len() as u64);
    [&MAGIC[..], &version.to_le_bytes(), &length.to_le_bytes(), &checksum(&body).to_le_bytes(), &body].concat()
}

/// The result must still be verified.
pub fn decode(file: &[u8]) -> Result<Module, FormatError> {
    if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
        return Err(FormatError::NotBytecode);
    }
    let field = |start: usize, end: usize| -> Result<u64, FormatError> {
        let bytes = file.get(start..end).ok_or(FormatError::Truncated)?;
        Ok(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    };
    let version = match field(8, 12)? as u32 {
        0 => return Err(FormatError::Malformed("there is no format version 0".into())),
        version @ 1..=FORMAT_VERSION => version,
        newer => return Err(FormatError::Newer(newer)),
    };
    let (length, expected_checksum) = (field(12, 20)?, field(20, HEADER_LENGTH)?);
    let body = &file[HEADER_LENGTH..];
    match length.cmp(&(body.len() as u64)) {
        std::cmp::Ordering::Greater => return Err(FormatError::Truncated),
        std::cmp::Ordering::Less => return Err(FormatError::TrailingBytes),
        std::cmp::Ordering::Equal => {}
    }
    if u64::from(checksum(body)) != expected_checksum {
        return Err(FormatError::Checksum);
    }
    // The decoder allocates from declared lengths, and takes its limit only as a constant.
    match body.len() {
        0..0x1_0000 => decode_body::<0x40_0000>(body, version),
        0x1_0000..0x10_0000 => decode_body::<0x400_0000>(body, version),
        0x10_0000..0x100_0000 => decode_body::<0x4000_0000>(body, version),
        _ => decode_body::<0xffff_ffff>(body, version),
    }
}

/// The module, and how many bytes it takes.
fn decode_parts<const MEMORY: usize>(body: &[u8], version: u32) -> Result<(Module, usize), DecodeError> {
    let config = standard().with_limit::<MEMORY>();
    let ((files, types, symbols, constants, goal), used) = bincode::decode_from_slice(body, config)?;
    let ((records, imports, calls), more) =
        if version >= 2 { bincode::decode_from_slice(&body[used..], config)? } else { Default::default() };
    Ok((Module { files, types, symbols, constants, goal, records, imports, calls }, used + more))
}

fn decode_body<const MEMORY: usize>(body: &[u8], version: u32) -> Result<Module, FormatError> {
    let reason = match decode_parts::<MEMORY>(body, version) {
        Ok((_, used)) if used < body.len() => return Err(FormatError::TrailingBytes),
        Ok((module, _)) if module.format_version() != version => "a lower format version can hold it".into(),
        Ok((module, used)) if used == encoded_length(&module) => return Ok(module),
        Ok(_) => "an integer is not in its shortest form".into(),
        Err(DecodeError::LimitExceeded | DecodeError::UnexpectedEnd { .. }) => "it declares more than it holds".into(),
        Err(DecodeError::UnexpectedVariant { type_name, found, .. }) => format!("no {type_name} has the tag {found}"),
        Err(DecodeError::Utf8 { .. } | DecodeError::InvalidCharEncoding(_)) => "some text is not UTF-8".into(),
        Err(_) => "a field is out of range".into(),
    };
    Err(FormatError::Malformed(reason))
}

/// The decoder accepts padded integers. Refusing them leaves each module exactly one file.
fn encoded_length(module: &Module) -> usize {
    let mut counter = bincode::enc::write::SizeWriter::default();
    bincode::encode_into_writer(Body(module), &mut counter, standard()).expect("counting cannot fail");
    counter.bytes_written
}
