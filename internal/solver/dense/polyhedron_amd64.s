#include "textflag.h"

#define EACH_SUM(STEP) \
	STEP(0, Y0); STEP(32, Y1); STEP(64, Y2); STEP(96, Y3) \
	STEP(128, Y4); STEP(160, Y5); STEP(192, Y6); STEP(224, Y7) \
	STEP(256, Y8); STEP(288, Y9); STEP(320, Y10); STEP(352, Y11)

#define START(offset, sum) VMOVUPD offset(SI), sum
#define ADD(offset, sum) VFMADD231PD offset(SI), Y12, sum
#define MARK(offset, sum) VORPD sum, Y13, Y13

// The exponent's top bit is set in 2 and all that is larger, and in a NaN.
DATA beyondTwo<>(SB)/8, $0x4000000000000000
GLOBL beyondTwo<>(SB), RODATA|NOPTR, $8

// func holds(blocks, point []float64) bool
TEXT ·holds(SB), NOSPLIT, $0-49
	CMPB   ·hasFMA(SB), $0
	JEQ    plainly
	MOVQ   blocks_base+0(FP), SI
	MOVQ   blocks_len+8(FP), DI
	LEAQ   (SI)(DI*8), DI
	MOVQ   point_base+24(FP), R8
	MOVQ   point_len+32(FP), CX
	VXORPD Y13, Y13, Y13

block:
	CMPQ SI, DI
	JEQ  done
	EACH_SUM(START)
	XORQ AX, AX
	JMP  more

dimension:
	VBROADCASTSD (R8)(AX*8), Y12
	EACH_SUM(ADD)
	INCQ         AX

more:
	ADDQ $384, SI
	CMPQ AX, CX
	JLT  dimension
	EACH_SUM(MARK)
	JMP  block

done:
	VBROADCASTSD beyondTwo<>(SB), Y12
	VPTEST       Y12, Y13
	SETEQ        ret+48(FP)
	VZEROUPPER
	RET

plainly:
	JMP ·holdsPlainly(SB)
