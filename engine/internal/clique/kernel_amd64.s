//go:build !purego

#include "textflag.h"

// ABOVE sets the lanes of out in which w > max(a, b, bound), for the four
// values that start offset bytes after index AX.
#define ABOVE(offset, out) \
	VMAXPD offset(DI)(AX*8), Y0, out;  \
	VMAXPD offset(DX)(AX*8), out, out; \
	VCMPPD $1, offset(SI)(AX*8), out, out

// func skipAVX2(w, a, b []float64, bound float64) int
TEXT ·skipAVX2(SB), NOSPLIT, $0-88
	MOVQ         w_base+0(FP), SI
	MOVQ         w_len+8(FP), CX
	MOVQ         a_base+24(FP), DI
	MOVQ         b_base+48(FP), DX
	VBROADCASTSD bound+72(FP), Y0
	XORQ         AX, AX

sixteen:
	LEAQ    16(AX), BX
	CMPQ    BX, CX
	JGT     four
	ABOVE(0, Y1)
	ABOVE(32, Y2)
	ABOVE(64, Y3)
	ABOVE(96, Y4)
	VPOR    Y1, Y2, Y1
	VPOR    Y3, Y4, Y3
	VPOR    Y1, Y3, Y1
	VTESTPD Y1, Y1
	JNE     four
	MOVQ    BX, AX
	JMP     sixteen

four:
	LEAQ    4(AX), BX
	CMPQ    BX, CX
	JGT     done
	ABOVE(0, Y1)
	VTESTPD Y1, Y1
	JNE     done
	MOVQ    BX, AX
	JMP     four

done:
	VZEROUPPER
	MOVQ AX, ret+80(FP)
	RET

// DOUBT leaves non-zero the lanes of out in which w > max(a, b, bound) &^ 1, for
// the sixteen codes that start offset bytes after index AX. It overwrites Y5.
#define DOUBT(offset, out) \
	VPMAXUW  offset(DI)(AX*2), Y0, out;  \
	VPMAXUW  offset(DX)(AX*2), out, out; \
	VPANDN   out, Y6, out;               \
	VMOVDQU  offset(SI)(AX*2), Y5;       \
	VPSUBUSW out, Y5, out

// func firstDoubtAVX2(w, a, b []uint16, bound uint16) int
TEXT ·firstDoubtAVX2(SB), NOSPLIT, $0-88
	MOVQ         w_base+0(FP), SI
	MOVQ         w_len+8(FP), CX
	MOVQ         a_base+24(FP), DI
	MOVQ         b_base+48(FP), DX
	MOVWLZX      bound+72(FP), AX
	VMOVD        AX, X0
	VPBROADCASTW X0, Y0
	VPCMPEQW     Y6, Y6, Y6
	VPSRLW       $15, Y6, Y6       // 1 in each lane
	XORQ         AX, AX

sixtyfour:
	LEAQ   64(AX), BX
	CMPQ   BX, CX
	JGT    sixteen
	DOUBT(0, Y1)
	DOUBT(32, Y2)
	DOUBT(64, Y3)
	DOUBT(96, Y4)
	VPOR   Y1, Y2, Y1
	VPOR   Y3, Y4, Y3
	VPOR   Y1, Y3, Y1
	VPTEST Y1, Y1
	JNE    sixteen
	MOVQ   BX, AX
	JMP    sixtyfour

sixteen:
	CMPQ    AX, CX
	JEQ     done
	LEAQ    -16(CX), BX // the last group may overlap the one before
	CMPQ    AX, BX
	CMOVQGT BX, AX
	DOUBT(0, Y1)
	VPTEST  Y1, Y1
	JNE     found
	ADDQ    $16, AX
	JMP     sixteen

found:
	VPXOR     Y2, Y2, Y2
	VPCMPEQW  Y1, Y2, Y1
	VPMOVMSKB Y1, BX
	NOTL      BX
	BSFL      BX, BX
	SHRL      $1, BX
	ADDQ      BX, AX

done:
	VZEROUPPER
	MOVQ AX, ret+80(FP)
	RET
