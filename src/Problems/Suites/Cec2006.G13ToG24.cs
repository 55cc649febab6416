using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace IABC.Distributed.Problems;

// Problems g13 to g24 of the technical report by Liang et al. for the CEC 2006 special session, in its notation.

internal sealed class G13() : SuiteProblem(
    "g13", 0.05394151404189802, Box([-2.3, -2.3, -3.2, -3.2, -3.2], [2.3, 2.3, 3.2, 3.2, 3.2]), 0, 3)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4];
        c[0] = x1 * x1 + x2 * x2 + x3 * x3 + x4 * x4 + x5 * x5 - 10;
        c[1] = x2 * x3 - 5 * x4 * x5;
        c[2] = Cube(x1) + Cube(x2) + 1;
        return Elementary.Exp(x1 * x2 * x3 * x4 * x5);
    }
}

internal sealed class G14() : SuiteProblem("g14", -47.764888459491466, Box(10, 0, 10), 0, 3)
{
    private static ReadOnlySpan<double> C =>
        [-6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179];

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6], x8 = x[7];
        double x9 = x[8], x10 = x[9];
        double sum = x1 + x2 + x3 + x4 + x5 + (x6 + x7 + x8 + x9 + x10), f = 0;
        for (int i = 0; i < C.Length; i++)
        {
            f += x[i] * (C[i] + Elementary.Log(x[i] / sum));
        }

        c[0] = x1 + 2 * x2 + 2 * x3 + x6 + x10 - 2;
        c[1] = x4 + 2 * x5 + x6 + x7 - 1;
        c[2] = x3 + x7 + x8 + 2 * x9 + x10 - 1;
        return f;
    }
}

internal sealed class G15() : SuiteProblem("g15", 961.7150222899609, Box(3, 0, 10), 0, 2)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2];
        c[0] = x1 * x1 + x2 * x2 + x3 * x3 - 25;
        c[1] = 8 * x1 + 14 * x2 + 7 * x3 - 56;
        return 1000 - x1 * x1 - 2 * x2 * x2 - x3 * x3 - x1 * x2 - x1 * x3;
    }
}

internal sealed class G16() : SuiteProblem(
    "g16", -1.9051552585347862, Box([704.4148, 68.6, 0, 193, 25], [906.3855, 288.88, 134.75, 287.0966, 84.1988]), 38, 0)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4];
        double y1 = x2 + x3 + 41.6, c1 = 0.024 * x4 - 4.62, y2 = 12.5 / c1 + 12;
        double c2 = 0.0003535 * x1 * x1 + 0.5311 * x1 + 0.08705 * y2 * x1, c3 = 0.052 * x1 + 78 + 0.002377 * y2 * x1;
        double y3 = c2 / c3, y4 = 19 * y3;
        double c4 = 0.04782 * (x1 - y3) + 0.1956 * Square(x1 - y3) / x2 + 0.6376 * y4 + 1.594 * y3;
        double c5 = 100 * x2, c6 = x1 - y3 - y4, c7 = 0.950 - c4 / c5, y5 = c6 * c7, y6 = x1 - y5 - y4 - y3;
        double c8 = (y5 + y4) * 0.995, y7 = c8 / y1, y8 = c8 / 3798, c9 = y7 - 0.0663 * y7 / y8 - 0.3153;
        double y9 = 96.82 / c9 + 0.321 * y1, y10 = 1.29 * y5 + 1.258 * y4 + 2.29 * y3 + 1.71 * y6;
        double y11 = 1.71 * x1 - 0.452 * y4 + 0.580 * y3, c10 = 12.3 / 752.3, c11 = 1.75 * y2 * (0.995 * x1);
        double c12 = 0.995 * y10 + 1998, y12 = c10 * x1 + c11 / c12, y13 = c12 - 1.75 * y2;
        double y14 = 3623 + 64.4 * x2 + 58.4 * x3 + 146312 / (y9 + x5);
        double c13 = 0.995 * y10 + 60.8 * x2 + 48 * x4 - 0.1121 * y14 - 5095, y15 = y13 / c13;
        double y16 = 148000 - 331000 * y15 + 40 * y13 - 61 * y15 * y13, c14 = 2324 * y10 - 28740000 * y2;
        double y17 = 14130000 - 1328 * y10 - 531 * y11 + c14 / c12;
        double c15 = y13 / y15 - y13 / 0.52, c16 = 1.104 - 0.72 * y15, c17 = y9 + x5;
        c[0] = 0.28 / 0.72 * y5 - y4;
        c[1] = x3 - 1.5 * x2;
        c[2] = 3496 * y2 / c12 - 21;
        c[3] = 110.6 + y1 - 62212 / c17;
        (c[4], c[5]) = (213.1 - y1, y1 - 405.23);
        (c[6], c[7]) = (17.505 - y2, y2 - 1053.6667);
        (c[8], c[9]) = (11.275 - y3, y3 - 35.03);
        (c[10], c[11]) = (214.228 - y4, y4 - 665.585);
        (c[12], c[13]) = (7.458 - y5, y5 - 584.463);
        (c[14], c[15]) = (0.961 - y6, y6 - 265.916);
        (c[16], c[17]) = (1.612 - y7, y7 - 7.046);
        (c[18], c[19]) = (0.146 - y8, y8 - 0.222);
        (c[20], c[21]) = (107.99 - y9, y9 - 273.366);
        (c[22], c[23]) = (922.693 - y10, y10 - 1286.105);
        (c[24], c[25]) = (926.832 - y11, y11 - 1444.046);
        (c[26], c[27]) = (18.766 - y12, y12 - 537.141);
        (c[28], c[29]) = (1072.163 - y13, y13 - 3247.039);
        (c[30], c[31]) = (8961.448 - y14, y14 - 26844.086);
        (c[32], c[33]) = (0.063 - y15, y15 - 0.386);
        (c[34], c[35]) = (71084.33 - y16, y16 - 140000);
        (c[36], c[37]) = (2802713 - y17, y17 - 12146108);
        return 0.000117 * y14 + 0.1365 + 0.00002358 * y13 + 0.000001502 * y16 + 0.0321 * y12
            + 0.004324 * y5 + 0.0001 * c15 / c16 + 37.48 * y2 / c12 - 0.0000005843 * y17;
    }
}

internal sealed class G17() : SuiteProblem(
    "g17", 8853.539674806483, Box([0, 0, 340, 340, -1000, 0], [400, 1000, 420, 420, 1000, 0.5236]), 0, 4)
{
    // Of 1.47588.
    private const double Sin = 0.9954988262737446, Cos = 0.0947738723889491;

    [MethodImpl(Trig.Caller)]
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5];
        double cross = x3 * x4 / 131.078, own3 = 0.90798 * x3 * x3 / 131.078, own4 = 0.90798 * x4 * x4 / 131.078;
        Vector256<double> waves = Trig.Shifted(
            Vector256.Create(1.48477) + Vector256.Create(-x6, -x6, x6, x6), Vector256.Create(0, 0.5, 0, 0.5));
        double sinMinus = waves[0], cosMinus = waves[1], sinPlus = waves[2], cosPlus = waves[3];

        // As in the competition's code, the objective prices these two in place of x1 and x2.
        double p1 = 300 - cross * cosMinus + own3 * Cos, p2 = -cross * cosPlus + own4 * Cos;
        c[0] = p1 - x1;
        c[1] = p2 - x2;
        c[2] = -x5 - cross * sinPlus + own4 * Sin;
        c[3] = 200 - cross * sinMinus + own3 * Sin;
        int price1 = x1 < 300 ? 30 : 31;
        int price2 = x2 switch
        {
            < 100 => 28,
            < 200 => 29,
            _ => 30,
        };
        return price1 * p1 + price2 * p2;
    }
}

internal sealed class G18() : SuiteProblem(
    "g18",
    -0.8660254037844387,
    Box([-10, -10, -10, -10, -10, -10, -10, -10, 0], [10, 10, 10, 10, 10, 10, 10, 10, 20]),
    13,
    0)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6], x8 = x[7];
        double x9 = x[8];
        c[0] = x3 * x3 + x4 * x4 - 1;
        c[1] = x9 * x9 - 1;
        c[2] = x5 * x5 + x6 * x6 - 1;
        c[3] = x1 * x1 + Square(x2 - x9) - 1;
        c[4] = Square(x1 - x5) + Square(x2 - x6) - 1;
        c[5] = Square(x1 - x7) + Square(x2 - x8) - 1;
        c[6] = Square(x3 - x5) + Square(x4 - x6) - 1;
        c[7] = Square(x3 - x7) + Square(x4 - x8) - 1;
        c[8] = x7 * x7 + Square(x8 - x9) - 1;
        c[9] = x2 * x3 - x1 * x4;
        c[10] = -x3 * x9;
        c[11] = x5 * x9;
        c[12] = x6 * x7 - x5 * x8;
        return -0.5 * (x1 * x4 - x2 * x3 + x3 * x9 - x5 * x9 + x5 * x8 - x6 * x7);
    }
}

internal sealed class G19() : SuiteProblem("g19", 32.65559295024632, Box(15, 0, 10), 5, 0)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6], x8 = x[7];
        double x9 = x[8], x10 = x[9], x11 = x[10], x12 = x[11], x13 = x[12], x14 = x[13], x15 = x[14];

        // The report's tables a to e, written out. s is the matrix c times the last five variables.
        double s1 = 30 * x11 - 20 * x12 - 10 * x13 + 32 * x14 - 10 * x15;
        double s2 = -20 * x11 + 39 * x12 - 6 * x13 - 31 * x14 + 32 * x15;
        double s3 = -10 * x11 - 6 * x12 + 10 * x13 - 6 * x14 - 10 * x15;
        double s4 = 32 * x11 - 31 * x12 - 6 * x13 + 39 * x14 - 20 * x15;
        double s5 = -10 * x11 + 32 * x12 - 10 * x13 - 20 * x14 + 30 * x15;
        c[0] = -2 * s1 - 12 * x11 * x11 + 15 + (-16 * x1 - 3.5 * x3 + 2 * x6 - x7 - x8 + x9 + x10);
        c[1] = -2 * s2 - 24 * x12 * x12 + 27 + (2 * x1 - 2 * x2 - 2 * x4 - 9 * x5 - x7 - 2 * x8 + 2 * x9 + x10);
        c[2] = -2 * s3 - 30 * x13 * x13 + 36 + (2 * x3 - 2 * x5 - 4 * x6 - x7 - 3 * x8 + 3 * x9 + x10);
        c[3] = -2 * s4 - 18 * x14 * x14 + 18 + (x1 + 0.4 * x2 - 4 * x4 + x5 - x7 - 2 * x8 + 4 * x9 + x10);
        c[4] = -2 * s5 - 6 * x15 * x15 + 12 + (2 * x2 - x4 - 2.8 * x5 - x7 - x8 + 5 * x9 + x10);
        return s1 * x11 + s2 * x12 + s3 * x13 + s4 * x14 + s5 * x15
            + 2 * (4 * Cube(x11) + 8 * Cube(x12) + 10 * Cube(x13) + 6 * Cube(x14) + 2 * Cube(x15))
            + (40 * x1 + 2 * x2 + 0.25 * x3 + 4 * x4 + 4 * x5 + x6 + 40 * x7 + 60 * x8 - 5 * x9 - x10);
    }
}

internal sealed class G20() : SuiteProblem("g20", 0.204979400285636, Box(24, 0, 10), 6, 14)
{
    private static ReadOnlySpan<double> A => [0.0693, 0.0577, 0.05, 0.2, 0.26, 0.55, 0.06, 0.1, 0.12, 0.18, 0.1, 0.09];
    private static ReadOnlySpan<double> B =>
        [44.094, 58.12, 58.12, 137.4, 120.9, 170.9, 62.501, 84.94, 133.425, 82.507, 46.07, 60.097];
    private static ReadOnlySpan<double> C => [123.7, 31.7, 45.7, 14.7, 84.7, 27.7, 49.7, 7.1, 2.1, 17.7, 0.85, 0.64];
    private static ReadOnlySpan<double> D =>
        [31.244, 36.12, 34.784, 92.7, 82.7, 91.6, 56.708, 82.7, 80.8, 64.517, 49.4, 49.1];
    private static ReadOnlySpan<double> E => [0.1, 0.3, 0.4, 0.3, 0.6, 0.3];

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double f = 0, sum = 0, first = 0, second = 0, volume = 0;
        for (int i = 0; i < 12; i++)
        {
            f += A[i] * (x[i] + x[i + 12]);
            sum += x[i] + x[i + 12];
            first += x[i] / B[i];
            second += x[i + 12] / B[i];
            volume += x[i] / D[i];
        }

        for (int i = 0; i < 6; i++)
        {
            int k = i < 3 ? i : i + 3;
            c[i] = (x[k] + x[k + 12]) / (sum + E[i]);
        }

        for (int i = 0; i < 12; i++)
        {
            c[6 + i] = x[i + 12] / (B[i] * second) - C[i] * x[i] / (40 * B[i] * first);
        }

        c[18] = sum - 1;
        c[19] = volume + 0.7302 * 530 * (14.7 / 40) * second - 1.671;
        return f;
    }
}

internal sealed class G21() : SuiteProblem(
    "g21", 193.72451007003497, Box([0, 0, 0, 100, 6.3, 5.9, 4.5], [1000, 40, 40, 300, 6.7, 6.4, 6.25]), 1, 5)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6];
        c[0] = -x1 + 35 * Elementary.Pow(x2, 0.6) + 35 * Elementary.Pow(x3, 0.6);
        c[1] = -300 * x3 + 7500 * x5 - 7500 * x6 - 25 * x4 * x5 + 25 * x4 * x6 + x3 * x4;
        c[2] = 100 * x2 + 155.365 * x4 + 2500 * x7 - x2 * x4 - 25 * x4 * x7 - 15536.5;
        c[3] = -x5 + Elementary.Log(900 - x4);
        c[4] = -x6 + Elementary.Log(x4 + 300);
        c[5] = -x7 + Elementary.Log(700 - 2 * x4);
        return x1;
    }
}

internal sealed class G22() : SuiteProblem(
    "g22",
    236.43097550400105,
    Box(
        [0, 0, 0, 0, 0, 0, 0, 100, 100, 100.01, 100, 100, 0, 0, 0, 0.01, 0.01, -4.7, -4.7, -4.7, -4.7, -4.7],
        [
            20000, 1e6, 1e6, 1e6, 4e7, 4e7, 4e7, 299.99, 399.99, 300, 400, 600, 500, 500, 500, 300, 400,
            6.25, 6.25, 6.25, 6.25, 6.25,
        ]),
    1,
    19)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6], x8 = x[7];
        double x9 = x[8], x10 = x[9], x11 = x[10], x12 = x[11], x13 = x[12], x14 = x[13], x15 = x[14], x16 = x[15];
        double x17 = x[16], x18 = x[17], x19 = x[18], x20 = x[19], x21 = x[20], x22 = x[21];
        c[0] = -x1 + Elementary.Pow(x2, 0.6) + Elementary.Pow(x3, 0.6) + Elementary.Pow(x4, 0.6);
        c[1] = x5 - 1e5 * x8 + 1e7;
        c[2] = x6 + 1e5 * x8 - 1e5 * x9;
        c[3] = x7 + 1e5 * x9 - 5e7;
        c[4] = x5 + 1e5 * x10 - 3.3e7;
        c[5] = x6 + 1e5 * x11 - 4.4e7;
        c[6] = x7 + 1e5 * x12 - 6.6e7;
        c[7] = x5 - 120 * x2 * x13;
        c[8] = x6 - 80 * x3 * x14;
        c[9] = x7 - 40 * x4 * x15;
        c[10] = x8 - x11 + x16;
        c[11] = x9 - x12 + x17;
        c[12] = -x18 + Elementary.Log(x10 - 100);
        c[13] = -x19 + Elementary.Log(300 - x8);
        c[14] = -x20 + Elementary.Log(x16);
        c[15] = -x21 + Elementary.Log(400 - x9);
        c[16] = -x22 + Elementary.Log(x17);
        c[17] = -x8 - x10 + x13 * x18 - x13 * x19 + 400;
        c[18] = x8 - x9 - x11 + x14 * x20 - x14 * x21 + 400;
        c[19] = x9 - x12 - 4.60517 * x15 + x15 * x22 + 100;
        return x1;
    }
}

internal sealed class G23() : SuiteProblem(
    "g23",
    -400.0550999999997,
    Box([0, 0, 0, 0, 0, 0, 0, 0, 0.01], [300, 300, 100, 200, 100, 300, 100, 200, 0.03]),
    2,
    4)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6], x8 = x[7];
        double x9 = x[8];
        c[0] = x9 * x3 + 0.02 * x6 - 0.025 * x5;
        c[1] = x9 * x4 + 0.02 * x7 - 0.015 * x8;
        c[2] = x1 + x2 - x3 - x4;
        c[3] = 0.03 * x1 + 0.01 * x2 - x9 * (x3 + x4);
        c[4] = x3 + x6 - x5;
        c[5] = x4 + x7 - x8;
        return -9 * x5 - 15 * x8 + 6 * x1 + 16 * x2 + 10 * (x6 + x7);
    }
}

internal sealed class G24() : SuiteProblem("g24", -5.50801327159536, Box([0, 0], [3, 4]), 2, 0)
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1];
        c[0] = -2 * Square(x1 * x1) + 8 * Cube(x1) - 8 * x1 * x1 + x2 - 2;
        c[1] = -4 * Square(x1 * x1) + 32 * Cube(x1) - 88 * x1 * x1 + 96 * x1 + x2 - 36;
        return -x1 - x2;
    }
}
