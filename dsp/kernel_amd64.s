//go:build !purego

#include "textflag.h"

// These need only SSE2, which every amd64 has.

// func innerKernel(a, b *int16, n int) int64
//
// The sum of two products may be 2^31, which is one too many for a lane. Adding
// 2^31-1 to each makes them all unsigned, and is taken off at the end.
TEXT ·innerKernel(SB), NOSPLIT, $0-32
	MOVQ    a+0(FP), SI
	MOVQ    b+8(FP), DI
	MOVQ    n+16(FP), CX
	PXOR    X0, X0
	PCMPEQL X5, X5
	MOVO    X5, X4
	PSRLL   $1, X4     // 2^31-1 in each lane
	PSRLQ   $32, X5    // the even lanes
	IMUL3Q  $0x7fffffff, CX, BX
	SHRQ    $1, BX

next:
	MOVOU   (SI), X1
	MOVOU   (DI), X2
	PMADDWL X2, X1
	PADDL   X4, X1
	MOVO    X1, X2
	PSRLQ   $32, X1
	PAND    X5, X2
	PADDQ   X2, X1
	PADDQ   X1, X0
	ADDQ    $16, SI
	ADDQ    $16, DI
	SUBQ    $8, CX
	JG      next

	PSHUFD $0xee, X0, X1
	PADDQ  X1, X0
	MOVQ   X0, AX
	SUBQ   BX, AX
	MOVQ   AX, ret+24(FP)
	RET

// ROW adds to sum the products of two taps, which X8 repeats, with four pairs
// of samples. Those belong to every second output.
#define ROW(offset, sum) \
	MOVOU   offset(DI)(BX*2), X9; \
	PMADDWL X8, X9;               \
	PADDL   X9, sum

// STORE interleaves the even and odd outputs.
#define STORE(offset, even, odd) \
	MOVO      even, X9;       \
	PUNPCKLLQ odd, even;      \
	PUNPCKHLQ odd, X9;        \
	MOVOU     even, offset(AX); \
	MOVOU     X9, (offset+16)(AX)

#define ZERO(a, b) PXOR a, a; PXOR b, b

// func slideKernel(out *wideFrame, taps, x *int16, n int)
TEXT ·slideKernel(SB), NOSPLIT, $0-32
	MOVQ out+0(FP), AX
	MOVQ taps+8(FP), SI
	MOVQ x+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ $2, DX

forty:
	ZERO(X0, X1)
	ZERO(X2, X3)
	ZERO(X4, X5)
	ZERO(X6, X7)
	ZERO(X10, X11)
	XORQ BX, BX

next:
	MOVSS  (SI)(BX*2), X8
	PSHUFD $0, X8, X8
	ROW(0, X0)
	ROW(2, X1)
	ROW(16, X2)
	ROW(18, X3)
	ROW(32, X4)
	ROW(34, X5)
	ROW(48, X6)
	ROW(50, X7)
	ROW(64, X10)
	ROW(66, X11)
	ADDQ   $2, BX
	CMPQ   BX, CX
	JL     next

	STORE(0, X0, X1)
	STORE(32, X2, X3)
	STORE(64, X4, X5)
	STORE(96, X6, X7)
	STORE(128, X10, X11)
	ADDQ $160, AX
	ADDQ $80, DI
	DECQ DX
	JNZ  forty
	RET
