#include "textflag.h"

// The product is rounded before the sum, as in Go, so that both give the same bits.
#define ADD_FOUR(offset, total) \
	VMULPD offset(SI)(DX*1), Y4, Y5 \
	VADDPD Y5, total, total

// func combine(sum, matrix []float64, stride int, picks []int32, weights []float64)
TEXT ·combine(SB), NOSPLIT, $0-104
	CMPB ·hasAVX(SB), $0
	JEQ  plainly
	MOVQ sum_base+0(FP), DI
	MOVQ sum_len+8(FP), CX
	MOVQ matrix_base+24(FP), SI
	MOVQ stride+48(FP), R8
	SHLQ $3, R8
	MOVQ picks_base+56(FP), R9
	MOVQ picks_len+64(FP), R10
	MOVQ weights_base+80(FP), R11

sixteen:
	SUBQ   $16, CX
	JLT    done
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX
	JMP    more

pick:
	MOVLQSX      (R9)(AX*4), DX
	IMULQ        R8, DX
	VBROADCASTSD (R11)(AX*8), Y4
	ADD_FOUR(0, Y0)
	ADD_FOUR(32, Y1)
	ADD_FOUR(64, Y2)
	ADD_FOUR(96, Y3)
	INCQ         AX

more:
	CMPQ    AX, R10
	JLT     pick
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	ADDQ    $128, DI
	ADDQ    $128, SI
	JMP     sixteen

done:
	VZEROUPPER
	RET

plainly:
	JMP ·combinePlainly(SB)
