#include "textflag.h"

// The product is rounded before the sum, as in Go, so that both give the same bits.
#define FOUR_HOURS(offset) \
	VMULPD  offset(SI), Y0, Y2 \
	VADDPD  Y1, Y2, Y2 \
	VMOVUPD Y2, offset(DI)

// func rescale(to, from *[24]float64, scale, shift float64)
TEXT ·rescale(SB), NOSPLIT, $0-32
	CMPB         ·hasAVX(SB), $0
	JEQ          plainly
	MOVQ         to+0(FP), DI
	MOVQ         from+8(FP), SI
	VBROADCASTSD scale+16(FP), Y0
	VBROADCASTSD shift+24(FP), Y1
	FOUR_HOURS(0)
	FOUR_HOURS(32)
	FOUR_HOURS(64)
	FOUR_HOURS(96)
	FOUR_HOURS(128)
	FOUR_HOURS(160)
	VZEROUPPER
	RET

plainly:
	JMP ·rescalePlainly(SB)
