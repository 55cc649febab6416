using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>What people and spreadsheets call a row that sums up others, in the commoner languages.</summary>
internal static partial class SummaryWords
{
    private const int LongestLabel = 60;

    private const string Totals =
        "(sub|sous|grand|del)?-?tota(l[esit]?|al|ux)|sub-?totaal|sum(s|m[ae]n?|a|at|ă)?|som(me|ma|a)?|overall|"
        + "(ins)?gesamt(summe|ergebnis)?|(zwischen|end)summe|(teil)?ergebnis|razem|ogółem|celkem|součet|spolu|"
        + "összesen|yhteensä|i alt|toplam|ukupno|skupaj|jumlah|tổng|итого?|всего|сумма|разом|всього|общо|σύνολο|σ|∑|"
        + "(ال)?مجموع|الإجمالي|סה\"כ|कुल|รวม|[合総总總小累][計计]|总和|[합총소]계|"
        + "means?|averages?|avg|mittel(wert)?|durchschnitt|ø|moyenne|m[eé]dia|promedio|gemiddelde?|średnia|průměr|"
        + "átlag|keskiarvo|medel(värde)?|gjennomsnitt|gennemsnit|ortalama|среднее|平均[値值]?|평균";

    private const string Others =
        "m[ií]n(imum|imo)?|m[aá]x(imum|imo)?|massimo|m[eé]dian[ae]?|count|anzahl|varian(ce|z)|sd|"
        + @"std?\.? ?(dev[ps]?)?|standard deviation|stabw|standardabweichung|[eé]cart.type|最[大小][値值]?";

    /// <summary>Whether a cell has a word for a total or a mean, as "Total 2024" has.</summary>
    public static bool MentionsTotal(string cell) => cell.Length <= LongestLabel && Mention().IsMatch(cell);

    /// <summary>Whether a cell is no more than a word for a total or a mean.</summary>
    public static bool IsTotal(string cell) => Total().IsMatch(cell);

    /// <summary>Whether a cell is the name of another statistic. A reading may well have such a name.</summary>
    public static bool IsStatistic(string cell) => Statistic().IsMatch(cell);

    public static bool IsMedian(string statistic) => statistic.Contains("dian", StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex($@"(?<!\p{{L}})({Totals})(?!\p{{L}})", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Mention();

    [GeneratedRegex($@"^\W*(grand )?({Totals})\W*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Total();

    [GeneratedRegex($@"^\W*({Others})\W*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Statistic();
}
