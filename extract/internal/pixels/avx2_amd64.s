#include "textflag.h"

// HALVE is that of SSE2. Packing keeps within each half of a vector, so the quarters are put in order afterwards.
#define HALVE(OP) \
	VPCMPEQB Y7, Y7, Y7 \
	VPSRLW $8, Y7, Y7 \
	SHRQ $5, CX \
	JZ done \
loop: \
	VMOVDQU (SI), Y0 \
	VMOVDQU 32(SI), Y1 \
	OP (DX), Y0, Y0 \
	OP 32(DX), Y1, Y1 \
	VPSRLW $8, Y0, Y2 \
	VPSRLW $8, Y1, Y3 \
	OP Y2, Y0, Y0 \
	OP Y3, Y1, Y1 \
	VPAND Y7, Y0, Y0 \
	VPAND Y7, Y1, Y1 \
	VPACKUSWB Y1, Y0, Y0 \
	VPERMQ $0xd8, Y0, Y0 \
	VMOVDQU Y0, (DI) \
	ADDQ $64, SI \
	ADDQ $64, DX \
	ADDQ $32, DI \
	DECQ CX \
	JNZ loop \
done: \
	VZEROUPPER \
	RET

#define PAIRWISE(OP) \
	SHRQ $5, CX \
	JZ done \
loop: \
	VMOVDQU (DI), Y0 \
	OP (SI), Y0, Y0 \
	VMOVDQU Y0, (DI) \
	ADDQ $32, SI \
	ADDQ $32, DI \
	DECQ CX \
	JNZ loop \
done: \
	VZEROUPPER \
	RET

TEXT ·halveMeanAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ upper_base+24(FP), SI
	MOVQ lower_base+48(FP), DX
	HALVE(VPAVGB)

TEXT ·halvePeakAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ upper_base+24(FP), SI
	MOVQ lower_base+48(FP), DX
	HALVE(VPMAXUB)

TEXT ·raiseAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(VPMAXUB)

TEXT ·lowerAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(VPMINUB)

TEXT ·subtractAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(VPSUBUSB)

TEXT ·blendAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	PAIRWISE(VPAVGB)
