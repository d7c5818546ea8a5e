using System.Globalization;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>A scenario's pilot pattern, checked against its users and subcarriers.</summary>
internal static class ScenarioPilots
{
    public static IPilotPattern Build(ScenarioSettings settings, int users, int subcarriers) =>
        settings.PilotType switch
        {
            Keys.IdentityPilots => new IdentityPilots(users),
            Keys.DmrsPilots => Dmrs(settings, users, subcarriers),
            Keys.CombPilots or Keys.ZadoffChuPilots => Comb(settings, users, subcarriers),
            string type => new BlockPilots(users, (int)settings[Keys.Pilots], IsRandom: type != Keys.DftPilots)
            {
                IsQpsk = type == Keys.QpskPilots,
            },
        };

    private static PuschDmrs Dmrs(ScenarioSettings settings, int users, int subcarriers)
    {
        var dmrs = new PuschDmrs(
            users, (int)settings[Keys.Symbols], (int)settings[Keys.DmrsType], (int)settings[Keys.DmrsLength],
            (int)settings[Keys.DmrsAdditionalPositions])
        { ScramblingIdentity = (int)settings[Keys.DmrsScramblingId], Slot = (int)settings[Keys.DmrsSlot] };
        return dmrs switch
        {
            _ when subcarriers % PuschDmrs.SubcarriersPerBlock != 0 => throw Keys.Subcarriers.Fault(
                $"subcarriers is {subcarriers}, and dmrs pilots fill whole resource blocks; make it a multiple of "
                + $"{PuschDmrs.SubcarriersPerBlock}, or choose another pilot_type."),
            { Symbols: < PuschDmrs.FewestSymbols or > PuschDmrs.SymbolsPerSlot } => throw Keys.Symbols.Fault(
                $"symbols is {dmrs.Symbols}, and dmrs pilots need {PuschDmrs.FewestSymbols} to "
                + $"{PuschDmrs.SymbolsPerSlot}; comb and zadoff-chu pilots take any number."),
            { Length: 2, AdditionalPositions: > 1 } => throw Keys.DmrsAdditionalPositions.Fault(
                "With dmrs_length = 2, dmrs_additional_positions must be 0 or 1."),
            _ when users > dmrs.Ports => throw settings.UsersKey.Fault(
                $"{settings.DescribeUsers(users)}, and this DMRS has {dmrs.Ports} ports. dmrs_type = 2 has 6, and "
                + "dmrs_length = 2 doubles either type's; comb and zadoff-chu pilots take more."),
            _ => dmrs,
        };
    }

    private static CombPilots Comb(ScenarioSettings settings, int users, int subcarriers)
    {
        int symbols = (int)settings[Keys.Symbols];
        int? root = settings.PilotType == Keys.ZadoffChuPilots ? settings.Count(Keys.ZadoffChuRoot) : null;
        int step = settings.Count(Keys.Comb) ?? (root is null ? users : 1);
        var comb = new CombPilots(users, symbols, PilotSymbols(settings, symbols), step) { Root = root };
        int each = subcarriers / step, needed = root is null ? 1 : Math.Max(3, comb.Shifts);
        if (each < needed)
        {
            throw (settings.Has(Keys.Comb) ? Keys.Comb : Keys.Subcarriers).Fault(
                $"A comb of {step} on {subcarriers} subcarriers leaves a user {each} pilots in a symbol, and it needs "
                + $"{needed}; raise subcarriers, or lower comb or users.");
        }

        int length = CombPilots.ZadoffChuLength(each);
        return root >= length
            ? throw Keys.ZadoffChuRoot.Fault(
                $"zadoff_chu_root is {root}; it must be under the sequence's prime length, {length}.")
            : comb;
    }

    private static int[] PilotSymbols(ScenarioSettings settings, int symbols)
    {
        string text = settings.Text(Keys.PilotSymbols)!;
        int[] listed = [.. text.Split([',', ' ', ';'], StringSplitOptions.RemoveEmptyEntries).Select(
            word => int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int n) ? n : symbols)];
        return listed.Length > 0 && listed.Max() < symbols
            ? [.. listed.Distinct().Order()]
            : throw Keys.PilotSymbols.Fault(
                $"pilot_symbols is '{text}'; with symbols = {symbols}, list whole numbers from 0 to {symbols - 1}, "
                + "with commas between them.");
    }
}
