#include "textflag.h"

// These work on sixteen bytes: vector D becomes N joined with M. They are encoded here, since Go's assembler lacks two of them.
#define UMAX(D, N, M) WORD $(0x6e206400 | (M<<16) | (N<<5) | D)
#define UMIN(D, N, M) WORD $(0x6e206c00 | (M<<16) | (N<<5) | D)
#define UQSUB(D, N, M) WORD $(0x6e202c00 | (M<<16) | (N<<5) | D)
#define URHADD(D, N, M) WORD $(0x6e201400 | (M<<16) | (N<<5) | D)

// HALVE loads each row as its even and its odd bytes, joins the two rows with OP, and then the even with the odd.
#define HALVE(OP) \
	LSR $4, R1 \
	CBZ R1, done \
loop: \
	VLD2.P 32(R2), [V0.B16, V1.B16] \
	VLD2.P 32(R3), [V2.B16, V3.B16] \
	OP(0, 0, 2) \
	OP(1, 1, 3) \
	OP(0, 0, 1) \
	VST1.P [V0.B16], 16(R0) \
	SUB $1, R1 \
	CBNZ R1, loop \
done: \
	RET

#define PAIRWISE(OP) \
	LSR $4, R1 \
	CBZ R1, done \
loop: \
	VLD1 (R0), [V0.B16] \
	VLD1.P 16(R2), [V1.B16] \
	OP(0, 0, 1) \
	VST1.P [V0.B16], 16(R0) \
	SUB $1, R1 \
	CBNZ R1, loop \
done: \
	RET

TEXT ·halveMeanNEON(SB), NOSPLIT, $0-72
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD upper_base+24(FP), R2
	MOVD lower_base+48(FP), R3
	HALVE(URHADD)

TEXT ·halvePeakNEON(SB), NOSPLIT, $0-72
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD upper_base+24(FP), R2
	MOVD lower_base+48(FP), R3
	HALVE(UMAX)

TEXT ·raiseNEON(SB), NOSPLIT, $0-48
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	PAIRWISE(UMAX)

TEXT ·lowerNEON(SB), NOSPLIT, $0-48
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	PAIRWISE(UMIN)

TEXT ·subtractNEON(SB), NOSPLIT, $0-48
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	PAIRWISE(UQSUB)

TEXT ·blendNEON(SB), NOSPLIT, $0-48
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	PAIRWISE(URHADD)
