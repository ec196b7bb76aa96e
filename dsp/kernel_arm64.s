//go:build !purego

#include "textflag.h"

// The assembler lacks these. The arguments are register numbers, in Go's order.
#define SMULL(m, n, d)  WORD $(0x0e60c000 | (m)<<16 | (n)<<5 | (d)) // d.4S = n.4H * m.4H
#define SMULL2(m, n, d) WORD $(0x4e60c000 | (m)<<16 | (n)<<5 | (d)) // the same of the upper halves
#define SADALP(n, d)    WORD $(0x4ea06800 | (n)<<5 | (d))           // d.2D += neighbouring lanes of n.4S
#define SMLAL(m, n, d)  WORD $(0x0e608000 | (m)<<16 | (n)<<5 | (d)) // d.4S += n.4H * m.4H
#define SMLAL2(m, n, d) WORD $(0x4e608000 | (m)<<16 | (n)<<5 | (d))

// func innerKernel(a, b *int16, n int) int64
TEXT ·innerKernel(SB), NOSPLIT, $0-32
	MOVD a+0(FP), R0
	MOVD b+8(FP), R1
	MOVD n+16(FP), R2
	VEOR V0.B16, V0.B16, V0.B16

next:
	VLD1.P 16(R0), [V1.H8]
	VLD1.P 16(R1), [V2.H8]
	SMULL(1, 2, 3)
	SMULL2(1, 2, 4)
	SADALP(3, 0)
	SADALP(4, 0)
	SUBS   $8, R2
	BGT    next

	VMOV V0.D[0], R0
	VMOV V0.D[1], R1
	ADD  R1, R0
	MOVD R0, ret+24(FP)
	RET

// ROW adds the tap in V0 times the eight samples in register x to two sums.
#define ROW(x, sum) SMLAL(0, x, sum); SMLAL2(0, x, sum+1)

#define ZERO(a, b, c, d) VMOVI $0, a.B16; VMOVI $0, b.B16; VMOVI $0, c.B16; VMOVI $0, d.B16

// func slideKernel(out *wideFrame, taps, x *int16, n int)
//
// There are registers enough for all eighty sums.
TEXT ·slideKernel(SB), NOSPLIT, $0-32
	MOVD out+0(FP), R0
	MOVD taps+8(FP), R1
	MOVD x+16(FP), R2
	MOVD n+24(FP), R3
	ZERO(V12, V13, V14, V15)
	ZERO(V16, V17, V18, V19)
	ZERO(V20, V21, V22, V23)
	ZERO(V24, V25, V26, V27)
	ZERO(V28, V29, V30, V31)

next:
	VLD1R.P 2(R1), [V0.H8]
	VLD1.P  64(R2), [V1.H8, V2.H8, V3.H8, V4.H8]
	VLD1.P  64(R2), [V5.H8, V6.H8, V7.H8, V8.H8]
	VLD1    (R2), [V9.H8, V10.H8]
	SUB     $126, R2
	ROW(1, 12)
	ROW(2, 14)
	ROW(3, 16)
	ROW(4, 18)
	ROW(5, 20)
	ROW(6, 22)
	ROW(7, 24)
	ROW(8, 26)
	ROW(9, 28)
	ROW(10, 30)
	SUBS    $1, R3
	BGT     next

	VST1.P [V12.S4, V13.S4, V14.S4, V15.S4], 64(R0)
	VST1.P [V16.S4, V17.S4, V18.S4, V19.S4], 64(R0)
	VST1.P [V20.S4, V21.S4, V22.S4, V23.S4], 64(R0)
	VST1.P [V24.S4, V25.S4, V26.S4, V27.S4], 64(R0)
	VST1   [V28.S4, V29.S4, V30.S4, V31.S4], (R0)
	RET
