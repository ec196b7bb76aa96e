//go:build (mips || mipsle) && !purego

#include "textflag.h"

// MADD adds a product to the one 64-bit accumulator, HI and LO.

#ifdef GOARCH_mips
#define RETURN(lo, hi) MOVW hi, ret_hi+12(FP); MOVW lo, ret_lo+16(FP); RET
#else
#define RETURN(lo, hi) MOVW lo, ret_lo+12(FP); MOVW hi, ret_hi+16(FP); RET
#endif

#define PRODUCT(offset) MOVH offset(R1), R4; MOVH offset(R2), R5; MADD R4, R5

// func innerKernel(a, b *int16, n int) int64
TEXT ·innerKernel(SB), NOSPLIT, $0-20
	MOVW a+0(FP), R1
	MOVW b+4(FP), R2
	MOVW n+8(FP), R3
	SLL  $1, R3
	ADDU R1, R3
	MOVW R0, HI
	MOVW R0, LO

next:
	PRODUCT(0)
	PRODUCT(2)
	PRODUCT(4)
	PRODUCT(6)
	PRODUCT(8)
	PRODUCT(10)
	PRODUCT(12)
	PRODUCT(14)
	ADDU $16, R1
	ADDU $16, R2
	BNE  R1, R3, next

	MOVW LO, R4
	MOVW HI, R5
	RETURN(R4, R5)

// OUTPUT adds eight products to the sum so many places on. The taps are in R8
// to R15 and all samples but the newest, h, are in registers already.
#define OUTPUT(place, a, b, c, d, e, f, g_, h) \
	MOVW (4*place)(R5), R7;   \
	MOVH (14+2*place)(R6), h; \
	MOVW R7, LO;              \
	MADD R8, a;               \
	MADD R9, b;               \
	MADD R10, c;              \
	MADD R11, d;              \
	MADD R12, e;              \
	MADD R13, f;              \
	MADD R14, g_;             \
	MADD R15, h;              \
	MOVW LO, R7;              \
	MOVW R7, (4*place)(R5)

// func slideKernel(out *wideFrame, taps, x *int16, n int)
//
// It goes along the whole frame for each eight taps.
TEXT ·slideKernel(SB), NOSPLIT, $0-16
	MOVW out+0(FP), R5
	MOVW taps+4(FP), R2
	MOVW x+8(FP), R6
	MOVW n+12(FP), R4
	ADDU $320, R5, R1 // the end of out

clear:
	MOVW R0, (R5)
	MOVW R0, 4(R5)
	MOVW R0, 8(R5)
	MOVW R0, 12(R5)
	ADDU $16, R5
	BNE  R5, R1, clear

eight:
	MOVH (R2), R8
	MOVH 2(R2), R9
	MOVH 4(R2), R10
	MOVH 6(R2), R11
	MOVH 8(R2), R12
	MOVH 10(R2), R13
	MOVH 12(R2), R14
	MOVH 14(R2), R15
	MOVH (R6), R16
	MOVH 2(R6), R17
	MOVH 4(R6), R18
	MOVH 6(R6), R19
	MOVH 8(R6), R20
	MOVH 10(R6), R21
	MOVH 12(R6), R24
	ADDU $-320, R5

next:
	OUTPUT(0, R16, R17, R18, R19, R20, R21, R24, R25)
	OUTPUT(1, R17, R18, R19, R20, R21, R24, R25, R16)
	OUTPUT(2, R18, R19, R20, R21, R24, R25, R16, R17)
	OUTPUT(3, R19, R20, R21, R24, R25, R16, R17, R18)
	OUTPUT(4, R20, R21, R24, R25, R16, R17, R18, R19)
	OUTPUT(5, R21, R24, R25, R16, R17, R18, R19, R20)
	OUTPUT(6, R24, R25, R16, R17, R18, R19, R20, R21)
	OUTPUT(7, R25, R16, R17, R18, R19, R20, R21, R24)
	ADDU $32, R5
	ADDU $16, R6
	BNE  R5, R1, next

	ADDU $16, R2
	ADDU $(16-160), R6
	ADDU $-8, R4
	BGTZ R4, eight
	RET
