//! The instruction for each kind of node, and the frame of the function.
//!
//! The function takes the addresses of the cells and of the constants, by the System V convention.
//! One point or box lies in the low doubles of xmm registers, and a vector in ymm or zmm registers.

use super::Target;
use super::calls::{Callback, Frame, entry};
use super::encode::{
    Address, Base, Encoder, Evex, Operands, Prefix, RegOrMem, Register, VectorOpcode,
};
use super::tape::{ArithmeticOp, MachineOp, Rounding};

/// The stack holds the frame of a call, then the caller's MXCSR and one that rounds up.
const CONTROL_WORDS: [Address; 2] = [
    Address(Base::Stack, size_of::<Frame>() as u32),
    Address(Base::Stack, size_of::<Frame>() as u32 + 4),
];
const STACK_BYTES: u32 = size_of::<Frame>() as u32 + 64;
/// The default MXCSR, but rounding up.
const ROUNDING_UP: u32 = 0x5f80;

const fn packed(map: u8, byte: u8) -> VectorOpcode {
    VectorOpcode { prefix: Prefix::Packed, map, byte, w: false }
}

const fn plain(byte: u8) -> VectorOpcode {
    VectorOpcode { prefix: Prefix::None, ..packed(1, byte) }
}

pub struct Emitter {
    encoder: Encoder,
    target: Target,
    /// Whether the processor rounds up at this place, once the control words are on the stack.
    rounds_up: Option<bool>,
}

impl Emitter {
    pub fn new(target: Target) -> Self {
        let mut encoder = Encoder::default();
        encoder.bytes(&[0xf3, 0x0f, 0x1e, 0xfa]); // endbr64
        encoder.bytes(&[0x53, 0x55, 0x41, 0x54]); // push rbx, rbp, r12
        encoder.bytes(&[0x48, 0x89, 0xfb]); // mov rbx, rdi
        encoder.bytes(&[0x48, 0x89, 0xf5]); // mov rbp, rsi
        encoder.bytes(&[0x49, 0x89, 0xe4]); // mov r12, rsp
        encoder.bytes(&[0x48, 0x83, 0xe4, 0xc0]); // and rsp, -64
        encoder.bytes(&[0x48, 0x81, 0xec]); // sub rsp, …
        encoder.bytes(&STACK_BYTES.to_le_bytes());
        Self { encoder, target, rounds_up: None }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.leave();
        self.encoder.bytes(&[0x4c, 0x89, 0xe4]); // mov rsp, r12
        self.encoder.bytes(&[0x41, 0x5c, 0x5d, 0x5b, 0xc3]); // pop r12, rbp, rbx; ret
        self.encoder.0
    }

    /// Makes a call whose arguments are in the frame. No register survives it.
    pub fn call(&mut self, call: &Callback) {
        self.leave();
        self.encoder.bytes(&[0x48, 0xbf]); // mov rdi, …
        self.encoder.bytes(&std::ptr::from_ref(call).expose_provenance().to_le_bytes());
        self.encoder.bytes(&[0x48, 0x89, 0xe6]); // mov rsi, rsp
        self.encoder.bytes(&[0x48, 0xb8]); // mov rax, …
        self.encoder.bytes(&(entry(self.target.shape) as usize).to_le_bytes());
        self.encoder.bytes(&[0xff, 0xd0]); // call rax
    }

    /// Puts the processor in the state that compiled code expects.
    fn leave(&mut self) {
        self.round_up(false);
        if self.target.width > 1 {
            self.encoder.bytes(&[0xc5, 0xf8, 0x77]); // vzeroupper
        }
    }

    fn round_up(&mut self, up: bool) {
        let [callers, upward] = CONTROL_WORDS.map(RegOrMem::Memory);
        if self.rounds_up.unwrap_or(false) == up {
            return;
        }
        if self.rounds_up.replace(up).is_none() {
            self.encoder.vex(plain(0xae), false, Operands(3, 0, callers)); // vstmxcsr
            self.encoder.bytes(&[0xc7]); // mov
            self.encoder.mod_rm(0, upward, 1);
            self.encoder.bytes(&ROUNDING_UP.to_le_bytes());
        }
        let word = if up { upward } else { callers };
        self.encoder.vex(plain(0xae), false, Operands(2, 0, word)); // vldmxcsr
    }

    /// The form of an instruction for the target's doubles.
    fn sized(&self, byte: u8) -> VectorOpcode {
        let prefix = if self.target.width == 1 { Prefix::Scalar } else { Prefix::Packed };
        VectorOpcode { prefix, ..packed(1, byte) }
    }

    fn put(&mut self, opcode: VectorOpcode, operands: Operands) {
        if self.target.is_wide() {
            self.encoder.evex(opcode, Evex::Plain, operands);
        } else {
            self.encoder.vex(opcode, self.target.width > 1, operands);
        }
    }

    fn put_with(&mut self, opcode: VectorOpcode, operands: Operands, immediate: u8) {
        self.put(opcode, operands);
        self.encoder.bytes(&[immediate]);
    }

    fn rounded(&mut self, byte: u8, rounding: Rounding, operands: Operands) {
        let opcode = self.sized(byte);
        match rounding {
            // A tape rounds down only for a target that embeds its rounding.
            Rounding::Down => self.encoder.evex(opcode, Evex::Rounded(1), operands),
            Rounding::Up if self.target.embeds_rounding => {
                self.encoder.evex(opcode, Evex::Rounded(2), operands);
            }
            Rounding::Up | Rounding::Nearest => {
                self.round_up(rounding == Rounding::Up);
                self.put(opcode, operands);
            }
        }
    }

    pub fn load(&mut self, to: Register, from: Address) {
        self.put(self.sized(0x10), Operands(to, 0, RegOrMem::Memory(from))); // vmovsd, vmovupd
    }

    pub fn store(&mut self, to: Address, from: Register) {
        self.put(self.sized(0x11), Operands(from, 0, RegOrMem::Memory(to)));
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        self.put(packed(1, 0x28), Operands(to, 0, RegOrMem::Register(from))); // vmovapd
    }

    /// Whether a node can take its last operand from this address.
    pub fn reads_memory(&self, kind: MachineOp, Address(base, _): Address) -> bool {
        match kind {
            MachineOp::Arithmetic(_, rounding) | MachineOp::Root(rounding) => {
                rounding == Rounding::Nearest || !self.target.embeds_rounding
            }
            MachineOp::Lesser
            | MachineOp::Greater
            | MachineOp::Below
            | MachineOp::AtMost
            | MachineOp::TimesPlus => true,
            // These have no scalar form, and would read beyond a cell of one double.
            _ => self.target.width > 1 || base == Base::Constants,
        }
    }

    /// Computes a node from its operands: `last`, and in `first` those before it. For `TimesPlus`, the
    /// first operand is already in `out`.
    pub fn compute(
        &mut self,
        kind: MachineOp,
        out: Register,
        first: [Register; 2],
        last: RegOrMem,
    ) {
        let (is_wide, is_scalar) = (self.target.is_wide(), self.target.width == 1);
        let operands = Operands(out, first[0], last);
        match kind {
            MachineOp::Arithmetic(ArithmeticOp::Add, rounding) => {
                self.rounded(0x58, rounding, operands)
            }
            MachineOp::Arithmetic(ArithmeticOp::Mul, rounding) => {
                self.rounded(0x59, rounding, operands)
            }
            MachineOp::Arithmetic(ArithmeticOp::Sub, rounding) => {
                self.rounded(0x5c, rounding, operands)
            }
            MachineOp::Arithmetic(ArithmeticOp::Div, rounding) => {
                self.rounded(0x5e, rounding, operands)
            }
            MachineOp::Root(rounding) => {
                let upper_half = if is_scalar { out } else { 0 };
                self.rounded(0x51, rounding, Operands(out, upper_half, last));
            }
            MachineOp::TimesPlus => {
                self.round_up(false);
                // vfmadd132sd, vfmadd132pd
                let opcode = VectorOpcode { w: true, ..packed(2, 0x98 + u8::from(is_scalar)) };
                self.put(opcode, Operands(out, first[1], last));
            }
            MachineOp::RoundDown => self.put_with(packed(3, 0x09), Operands(out, 0, last), 9),
            MachineOp::Lesser => self.put(self.sized(0x5d), operands), // vmin
            MachineOp::Greater => self.put(self.sized(0x5f), operands), // vmax
            MachineOp::Below => self.put_with(self.sized(0xc2), operands, 0x11), // vcmplt_oq
            MachineOp::AtMost => self.put_with(self.sized(0xc2), operands, 0x12), // vcmple_oq
            MachineOp::FixUp => self.put_with(packed(3, 0x54), operands, 0),
            MachineOp::BitAnd if is_wide => self.put(packed(1, 0xdb), operands), // vpandq
            MachineOp::BitXor if is_wide => self.put(packed(1, 0xef), operands), // vpxorq
            MachineOp::Both if is_wide => self.encoder.vex(plain(0x41), true, operands), // kandw
            MachineOp::Either if is_wide => self.encoder.vex(plain(0x45), true, operands), // korw
            MachineOp::BitAnd | MachineOp::Both => self.put(packed(1, 0x54), operands), // vandpd
            MachineOp::Either => self.put(packed(1, 0x56), operands),            // vorpd
            MachineOp::BitXor => self.put(packed(1, 0x57), operands),            // vxorpd
            MachineOp::Choose => {
                let (mask, operands) = (first[0], Operands(out, first[1], last));
                if is_wide {
                    self.encoder.evex(packed(2, 0x65), Evex::Masked(mask), operands); // vblendmpd
                } else {
                    self.put_with(packed(3, 0x4b), operands, mask << 4); // vblendvpd
                }
            }
            MachineOp::Input(_)
            | MachineOp::Constant(_)
            | MachineOp::Output(_)
            | MachineOp::Call(_)
            | MachineOp::Returned(_) => {}
        }
    }
}
