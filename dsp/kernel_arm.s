//go:build !purego

#include "textflag.h"

// These keep to ARMv5, and to loads of one sample, since a frame need not begin
// on a word. R10 is Go's, and the assembler uses R11 only for long constants.

#ifdef GOARM_7
#define PREFER(neon) MOVB ·haveNEON(SB), R0; CMP $0, R0; BEQ 2(PC); B neon
#else
#define PREFER(neon)
#endif

#define PRODUCT MOVH.P 2(R0), R5; MOVH.P 2(R1), R6; MULAL R5, R6, (R4, R3)

// func innerKernel(a, b *int16, n int) int64
TEXT ·innerKernel(SB), NOSPLIT|NOFRAME, $0-20
	PREFER(·innerNEON(SB))
	MOVW a+0(FP), R0
	MOVW b+4(FP), R1
	MOVW n+8(FP), R2
	MOVW $0, R3
	MOVW $0, R4

next:
	PRODUCT
	PRODUCT
	PRODUCT
	PRODUCT
	PRODUCT
	PRODUCT
	PRODUCT
	PRODUCT
	SUB.S $8, R2
	BGT   next

	MOVW R3, ret_lo+12(FP)
	MOVW R4, ret_hi+16(FP)
	RET

// TAP adds the next tap times four samples to the sums in R4 to R7. All but the
// newest, d, are in registers already.
#define TAP(a, b, c, d) \
	MOVH.P 2(R1), R12;      \
	MOVH.P 2(R2), d;        \
	MULA   R12, a, R4, R4;  \
	MULA   R12, b, R5, R5;  \
	MULA   R12, c, R6, R6;  \
	MULA   R12, d, R7, R7

// func slideKernel(out *wideFrame, taps, x *int16, n int)
TEXT ·slideKernel(SB), NOSPLIT|NOFRAME, $0-16
	PREFER(·slideNEON(SB))
	B slide<>(SB)

// This has a frame, so as to have the link register for a sample.
TEXT slide<>(SB), NOSPLIT, $4-16
	MOVW out+0(FP), R0
	MOVW x+8(FP), R2
	ADD  $320, R0, R1
	MOVW R1, end-4(SP)

four:
	MOVW   taps+4(FP), R1
	MOVW   n+12(FP), R3
	MOVW   $0, R4
	MOVW   $0, R5
	MOVW   $0, R6
	MOVW   $0, R7
	MOVH.P 2(R2), R8
	MOVH.P 2(R2), R9
	MOVH.P 2(R2), R11

next:
	TAP(R8, R9, R11, R14)
	TAP(R9, R11, R14, R8)
	TAP(R11, R14, R8, R9)
	TAP(R14, R8, R9, R11)
	TAP(R8, R9, R11, R14)
	TAP(R9, R11, R14, R8)
	TAP(R11, R14, R8, R9)
	TAP(R14, R8, R9, R11)
	SUB.S $8, R3
	BGT   next

	MOVM.IA.W [R4-R7], (R0)
	MOVW      n+12(FP), R3
	SUB       R3<<1, R2
	ADD       $2, R2
	MOVW      end-4(SP), R1
	CMP       R0, R1
	BNE       four
	RET
