namespace IABC.Distributed;

/// <summary>A run's settings to and from their protobuf form, in which each stands by its name.</summary>
internal static class SettingsFormat
{
    public static Proto.Settings ToProto(this RunSettings settings) =>
        new()
        {
            Values = { settings.Values.Given.ToDictionary(v => v.Setting.Name, v => v.Setting.ToProto(v.Value)) },
            IsReconstruction = settings.IsReconstruction,
            ScalesEqualities = settings.ScalesEqualities,
            ScalesInequalities = settings.ScalesInequalities,
            JudgesAtPoint = settings.JudgesAtPoint,
        };

    /// <exception cref="InputException">It has a setting of a later version.</exception>
    public static RunSettings FromProto(this Proto.Settings s) =>
        new(
            s.Values.Count == 0
                ? OfFields(s).Values
                : SettingValues.Of(s.Values.Keys.Select(SettingTable.Find), row => row.FromProto(s.Values[row.Name]))
        )
        {
            IsReconstruction = s.IsReconstruction,
            ScalesEqualities = s.ScalesEqualities,
            ScalesInequalities = s.ScalesInequalities,
            JudgesAtPoint = s.JudgesAtPoint,
        };

    // Stores of formats 1 and 2 have a field for each.
    private static Settings OfFields(Proto.Settings s) =>
        new()
        {
            Algorithm = s.Algorithm,
            Seed = s.Seed,
            Islands = s.Islands,
            ColonySize = s.HasColonySize ? s.ColonySize : null,
            Topology = (Topology)s.Topology,
            MigrationInterval = s.HasMigrationInterval ? s.MigrationInterval : null,
            Migrants = (Migrants)s.Migrants,
            Refine = s.Refine,
            Evaluations = s.Evaluations,
            Time = s.HasTimeTicks ? TimeSpan.FromTicks(s.TimeTicks) : null,
            Target = s.HasTarget ? s.Target : null,
            StopAtSuccess = s.StopAtSuccess,
            EqualityTolerance = s.EqualityTolerance,
            InequalityTolerance = s.InequalityTolerance,
            OutputDigits = s.HasOutputDigits ? s.OutputDigits : null,
            Parallel = s.HasParallel ? s.Parallel : null,
            Patience = s.HasPatience ? s.Patience : null,
            Noisy = s.Noisy,
        };
}
