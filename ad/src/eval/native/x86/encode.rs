//! The VEX and EVEX encodings (Intel 64 and IA-32 Architectures Software Developer's Manual,
//! volume 2, chapter 2).

/// A vector or mask register, by number.
pub type Register = u8;

/// What an address counts from, as the number of the general register that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// rbx
    Cells = 3,
    /// rsp
    Stack = 4,
    /// rbp
    Constants = 5,
}

/// A base, and an offset in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(pub Base, pub u32);

#[derive(Clone, Copy, Debug)]
pub enum RegOrMem {
    Register(Register),
    Memory(Address),
}

impl RegOrMem {
    /// The bits of a register's number that its three in the ModR/M byte leave out.
    fn high_bits(self) -> u8 {
        match self {
            Self::Register(register) => register >> 3,
            Self::Memory(_) => 0,
        }
    }
}

/// The implied prefix, which gives most instructions their operand type.
#[derive(Clone, Copy, Debug)]
pub enum Prefix {
    None = 0,
    /// 66
    Packed = 1,
    /// F2
    Scalar = 3,
}

#[derive(Clone, Copy, Debug)]
pub struct VectorOpcode {
    pub prefix: Prefix,
    /// 1, 2 or 3 for the leading bytes 0F, 0F38 or 0F3A.
    pub map: u8,
    pub byte: u8,
    /// The bit W of its VEX form. Every EVEX form here is on 64-bit elements, and sets it.
    pub w: bool,
}

/// An instruction's operands, in the fields ModR/M.reg, vvvv and ModR/M.rm. An unused vvvv is 0.
#[derive(Clone, Copy, Debug)]
pub struct Operands(pub Register, pub Register, pub RegOrMem);

/// What the EVEX prefix says beside the operands.
#[derive(Clone, Copy, Debug)]
pub enum Evex {
    /// On 512 bits.
    Plain,
    /// The same, under a mask register.
    Masked(Register),
    /// On 512 bits or a scalar, in registers, with this rounding control.
    Rounded(u8),
}

#[derive(Default)]
pub struct Encoder(pub Vec<u8>);

impl Encoder {
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// An instruction on 256 bits if `long`, and else on 128. Its registers must be below 16.
    pub fn vex(&mut self, opcode: VectorOpcode, long: bool, Operands(reg, vvvv, rm): Operands) {
        let (r, b) = (!reg >> 3 & 1, !rm.high_bits() & 1);
        let last = (!vvvv & 15) << 3 | u8::from(long) << 2 | opcode.prefix as u8;
        if opcode.map == 1 && b == 1 && !opcode.w {
            self.bytes(&[0xc5, r << 7 | last, opcode.byte]);
        } else {
            let first = r << 7 | 1 << 6 | b << 5 | opcode.map;
            self.bytes(&[0xc4, first, u8::from(opcode.w) << 7 | last, opcode.byte]);
        }
        self.mod_rm(reg, rm, 1);
    }

    pub fn evex(&mut self, opcode: VectorOpcode, evex: Evex, Operands(reg, vvvv, rm): Operands) {
        let (r, b) = (!reg >> 3, !rm.high_bits());
        let (length, embedded, mask) = match evex {
            Evex::Plain => (2, 0, 0),
            Evex::Masked(mask) => (2, 0, mask),
            Evex::Rounded(control) => (control, 1, 0),
        };
        self.bytes(&[
            0x62,
            (r & 1) << 7 | (b & 3) << 5 | (r & 2) << 3 | opcode.map,
            1 << 7 | (!vvvv & 15) << 3 | 1 << 2 | opcode.prefix as u8,
            length << 5 | embedded << 4 | (!vvvv & 16) >> 1 | mask,
            opcode.byte,
        ]);
        self.mod_rm(reg, rm, 64);
    }

    /// The ModR/M byte and the address that follows it. An offset of one byte counts in `unit`s.
    pub fn mod_rm(&mut self, reg: Register, rm: RegOrMem, unit: u32) {
        let reg = (reg & 7) << 3;
        let Address(base, offset) = match rm {
            RegOrMem::Register(rm) => return self.0.push(0xc0 | reg | rm & 7),
            RegOrMem::Memory(address) => address,
        };
        let is_short = offset.is_multiple_of(unit) && offset / unit < 128;
        self.0.push(if is_short { 0x40 } else { 0x80 } | reg | base as u8);
        if base == Base::Stack {
            self.0.push(0x24);
        }
        if is_short {
            self.0.push((offset / unit) as u8);
        } else {
            self.bytes(&offset.to_le_bytes());
        }
    }
}
