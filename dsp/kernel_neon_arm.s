//go:build arm.7 && !purego

#include "textflag.h"

// The assembler lacks NEON. Registers are numbered as in ARM's manual, where Qn
// is D(2n) and D(2n+1).
#define D(d) (((d)&16)<<18 | ((d)&15)<<12) // the fields of a destination
#define N(n) (((n)&16)<<3 | ((n)&15)<<16)  // and of a first operand

// Each load or store moves its pointer on, by R(by) where that is given.
#define LOAD1(r, d)        WORD $(0xf420074d | (r)<<16 | D(d))
#define LOAD2(r, d)        WORD $(0xf4200a4d | (r)<<16 | D(d))
#define LOAD2BY(r, d, by)  WORD $(0xf4200a40 | (r)<<16 | D(d) | (by))
#define LOAD4(r, d)        WORD $(0xf420024d | (r)<<16 | D(d))
#define STORE4(d, r)       WORD $(0xf400028d | (r)<<16 | D(d))
#define ZERO(q)            WORD $(0xf2800050 | D(2*(q)))
#define VMULL(m, n, q)     WORD $(0xf2900c00 | (m) | N(n) | D(2*(q)))    // Qq = Dn * Dm
#define VPADAL(from, q)    WORD $(0xf3b80640 | 2*(from) | D(2*(q)))      // Qq += neighbouring lanes of Qfrom
#define VMLAL(lane, n, q)  WORD $(0xf2900240 | ((lane)&2)<<4 | ((lane)&1)<<3 | N(n) | D(2*(q))) // Qq += Dn * D0[lane]

// func innerNEON(a, b *int16, n int) int64
TEXT ·innerNEON(SB), NOSPLIT, $0-20
	MOVW a+0(FP), R0
	MOVW b+4(FP), R1
	MOVW n+8(FP), R2
	ZERO(4)

next:
	LOAD2(0, 0)
	LOAD2(1, 2)
	VMULL(2, 0, 2)
	VMULL(3, 1, 3)
	VPADAL(2, 4)
	VPADAL(3, 4)
	SUB.S $8, R2
	BGT   next

	WORD $0xf2388809 // VADD.I64 D8, D8, D9
	WORD $0xec543b18 // VMOV R3, R4, D8
	MOVW R3, ret_lo+12(FP)
	MOVW R4, ret_hi+16(FP)
	RET

// TAP adds one of the taps in D0, times forty samples, to the sums in Q6 to Q15.
#define TAP(lane) \
	LOAD4(2, 2); LOAD4(2, 6); LOAD2BY(2, 10, 4); \
	VMLAL(lane, 2, 6); VMLAL(lane, 3, 7); VMLAL(lane, 4, 8); VMLAL(lane, 5, 9); VMLAL(lane, 6, 10); \
	VMLAL(lane, 7, 11); VMLAL(lane, 8, 12); VMLAL(lane, 9, 13); VMLAL(lane, 10, 14); VMLAL(lane, 11, 15)

// func slideNEON(out *wideFrame, taps, x *int16, n int)
TEXT ·slideNEON(SB), NOSPLIT, $0-16
	MOVW out+0(FP), R0
	MOVW x+8(FP), R5
	MOVW $-62, R4      // back over two loads, and on by a sample
	MOVW $2, R6

forty:
	MOVW taps+4(FP), R1
	MOVW n+12(FP), R3
	MOVW R5, R2
	ZERO(6); ZERO(7); ZERO(8); ZERO(9); ZERO(10)
	ZERO(11); ZERO(12); ZERO(13); ZERO(14); ZERO(15)

next:
	LOAD1(1, 0)
	TAP(0)
	TAP(1)
	TAP(2)
	TAP(3)
	SUB.S $4, R3
	BGT   next

	STORE4(12, 0); STORE4(16, 0); STORE4(20, 0); STORE4(24, 0); STORE4(28, 0)
	ADD   $80, R5
	SUB.S $1, R6
	BGT   forty
	RET
