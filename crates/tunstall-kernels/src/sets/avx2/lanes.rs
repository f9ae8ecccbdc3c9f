//! The frame of the six-lane loops. They are in assembly because each needs all fifteen general
//! registers, and compiled code that keeps any of them on the stack is about half as fast.

/// Expands `$turn!` for each lane: its number, its state register in four widths, and its output.
macro_rules! each_lane {
    ($turn:ident, $($argument:tt),*) => {
        concat!(
            $turn!("0", "rax", "eax", "ax", "al", "r10", $($argument),*),
            $turn!("1", "rcx", "ecx", "cx", "cl", "r11", $($argument),*),
            $turn!("2", "rdx", "edx", "dx", "dl", "r12", $($argument),*),
            $turn!("3", "rsi", "esi", "si", "sil", "r13", $($argument),*),
            $turn!("4", "r8", "r8d", "r8w", "r8b", "r14", $($argument),*),
            $turn!("5", "r9", "r9d", "r9w", "r9b", "r15", $($argument),*),
        )
    };
}

/// Repeats `$body`, which takes two staged inputs of `{size}` bytes from each lane, until `$len`
/// bytes are used, and then runs `$end`. They find `$table` in `rbx`, `$extra` at `rsp + 8`, and the
/// first lane's input at `rdi`, with the others `{stride}` apart. They may use `rbp` and six vector
/// registers.
macro_rules! run_lanes {
    ($table:expr, $extra:expr, $stage:expr, $len:expr, $size:expr, $states:expr, $outs:expr, $stride:expr, $body:expr, $end:expr) => {{
        let first: *const u8 = $stage.as_flattened().as_ptr();
        let arguments: [*const u8; 4] = [$table.cast(), first, first.wrapping_add($len), std::ptr::without_provenance($extra)];
        std::arch::asm!(
            "push rbx",
            "push rbp",
            "push qword ptr [rdi + 24]",
            "push qword ptr [rdi + 16]",
            "mov rbx, [rdi]",
            "mov rdi, [rdi + 8]",
            ".p2align 5",
            "2:",
            $body,
            "add rdi, 2 * {size}",
            "cmp rdi, [rsp]",
            "jb 2b",
            $end,
            "add rsp, 16",
            "pop rbp",
            "pop rbx",
            stride = const $stride,
            size = const $size,
            inout("rdi") arguments.as_ptr() => _,
            inout("rax") $states[0], inout("rcx") $states[1], inout("rdx") $states[2],
            inout("rsi") $states[3], inout("r8") $states[4], inout("r9") $states[5],
            inout("r10") $outs[0], inout("r11") $outs[1], inout("r12") $outs[2],
            inout("r13") $outs[3], inout("r14") $outs[4], inout("r15") $outs[5],
            out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _, out("xmm4") _, out("xmm5") _,
        )
    }};
}

pub(super) use {each_lane, run_lanes};
