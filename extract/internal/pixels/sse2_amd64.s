#include "textflag.h"

// HALVE joins two rows with OP, then each even byte with the odd one after it, and packs the results.
#define HALVE(OP) \
	PCMPEQB  X7, X7         \
	PSRLW    $8, X7         \
	SHRQ     $4, CX         \
	JZ       done           \
loop:                       \
	MOVOU    (SI), X0       \
	MOVOU    16(SI), X1     \
	MOVOU    (DX), X2       \
	MOVOU    16(DX), X3     \
	OP       X2, X0         \
	OP       X3, X1         \
	MOVO     X0, X2         \
	MOVO     X1, X3         \
	PSRLW    $8, X2         \
	PSRLW    $8, X3         \
	OP       X2, X0         \
	OP       X3, X1         \
	PAND     X7, X0         \
	PAND     X7, X1         \
	PACKUSWB X1, X0         \
	MOVOU    X0, (DI)       \
	ADDQ     $32, SI        \
	ADDQ     $32, DX        \
	ADDQ     $16, DI        \
	DECQ     CX             \
	JNZ      loop           \
done:                       \
	RET

#define PAIRWISE(OP) \
	SHRQ  $4, CX   \
	JZ    done     \
loop:              \
	MOVOU (DI), X0 \
	MOVOU (SI), X1 \
	OP    X1, X0   \
	MOVOU X0, (DI) \
	ADDQ  $16, SI  \
	ADDQ  $16, DI  \
	DECQ  CX       \
	JNZ   loop     \
done:              \
	RET

TEXT ·halveMeanSSE2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ upper_base+24(FP), SI
	MOVQ lower_base+48(FP), DX
	HALVE(PAVGB)

TEXT ·halvePeakSSE2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ upper_base+24(FP), SI
	MOVQ lower_base+48(FP), DX
	HALVE(PMAXUB)

TEXT ·raiseSSE2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(PMAXUB)

TEXT ·lowerSSE2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(PMINUB)

TEXT ·subtractSSE2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(PSUBUSB)

TEXT ·blendSSE2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(PAVGB)
