"""What Ponsard et al. conclude, and the cause of each claim that is not reproduced."""

from trophica.claims.finding import Conclusion, Finding

CONCLUSIONS = [
    Conclusion(
        "Along a gradient of litterfall, detritivores stay level if predation depends on prey "
        "alone, and rise with their predators if the predators interfere.",
        ["eq8", "prey-dependent", "beddington-deangelis", "hassell-varley", "ratio-dependent"]
        + ["d-along-gradient"],
    ),
    Conclusion(
        "Both levels were more abundant where more litter fell, so both appear to be controlled "
        "at least partly from the bottom.",
        ["both-rise", "prey-rejected", "eq8-best"],
    ),
    Conclusion(
        "Of the four responses, Hassell–Varley fits the counts best.",
        ["fig4", "hv-beats-rd", "annual"],
    ),
    Conclusion(
        "The printed estimates of its interference $m$ are far above 1, on all dates but one.",
        ["median-m", "jackknife", "always-above-one"],
    ),
    Conclusion(
        "Of the changes to the model that were tried, only prey that are less vulnerable on rich "
        "sites would allow an ordinary $m$.",
        ["table2-?-[123]", "alpha?", "still-high", "m-plus-n", "eq9-conclusion"],
    ),
    Conclusion(
        "Prey dependence alone cannot make two neighbouring levels both rise, however long the "
        "chain.",
        ["never-adjacent*"],
    ),
]

FINDINGS = [
    Finding(
        "sigmoid",
        "conclusion",
        title="With four levels and a sigmoid response, prey dependence can raise two neighbours",
        said="The Discussion says that purely prey-dependent models never predict a positive "
        "relation between two consecutive levels, whatever the chain's length. So they stay "
        "rejected even if the predators are not the top level. Eq. 3 lets $g$ be any growing "
        "function.",
        found="That is so for the chains of two and three levels that the authors work with, and "
        "for longer ones with the linear or Holling II responses that they name. It can fail with "
        "two levels above the predators, if the share of predators that each of their enemies "
        "takes, $g(P)/P$, rises with $P$. Nothing says that their forest is like that.",
        claims=["never-adjacent-any"],
    ),
    Finding(
        "one-date",
        "slip",
        title="“Always much greater than 1” has one exception, in the paper's own table",
        said="The Discussion says that the estimate of $m$ was always much greater than 1.",
        found="Table 1 has 0.7 on 5 August 1995. The Results set that date apart, as the one on "
        "which the models fitted about equally well. The sentence is true of all the others.",
        claims=["always-above-one"],
    ),
    Finding(
        "letters",
        "slip",
        title="The end of the Discussion calls three alternatives by the letter before their own",
        said=r"In weighing the fitted exponents, the Discussion gives $\beta$ to alternative (b), "
        "$m_1$ and $m_2$ to (a), and the high $\\alpha_3$ to (c). Its last sentence does the same.",
        found="In Table 2 those are (c), (b) and (d). With each letter moved on by one, all five "
        "statements hold, and so does the verdict on the three alternatives.",
        claims=["letter-*"],
    ),
    Finding(
        "mortality",
        "slip",
        title="One sentence has prey mortality steepen a curve that it flattens when $m > 1$",
        said="The Discussion says that at a given $m$, the death rate of Eq. 9 makes $D^*$ rise "
        "faster with $L$, and $P^*$ more slowly with $D^*$, so that a fit would give a still "
        "higher $m$.",
        found="By the paper's own Eq. A3.5, the exponent of $D^*$ on $L$ lies between $m$ and 1. "
        "So mortality does steepen the curve when $m < 1$, as the authors say, but flattens it "
        "when $m > 1$, as at their sites. The relation of $P^*$ to $D^*$ does not change. Their "
        "conclusion stands: mortality cannot make an $m$ below 1 look greater than 1.",
        claims=["eq9-slopes"],
    ),
    Finding(
        "exponents",
        "slip",
        title="One sentence attaches the exponents $m$ and $1/m$ to the wrong pairs of variables",
        said="The paragraph that introduces $m > 1$ puts the exponent $m$ in the relation of "
        "$P^*$ to $L$, and $1/m$ in that of $D^*$ to $L$.",
        found="They belong to $D^*$ on $L$ and $P^*$ on $D^*$, as the Results and Table 2 have "
        "them. We have not seen Fig. 1, and have no reason to doubt it.",
        claims=["exponents"],
    ),
    Finding(
        "missing-predators",
        "slip",
        title="Eqs. A3.1a and b lack a factor $P$",
        said="Appendix C writes the predation term of alternative (a) as $aL^{-n}D/P^m$.",
        found="That is what one predator eats. Multiplied by $P$, as in Eq. 2, it gives the "
        "exponents of Table 2, so the authors worked with the right term.",
        claims=["eqA3.1a", "eqA3.1b"],
    ),
    Finding(
        "refuge-constants",
        "slip",
        title="The two constants of alternative (a) are not those of its attack rate",
        said=r"With the attack rate $aL^{-n}$, Eq. A3.1c has the factor $\gamma^{m+n}$, and "
        r"Eq. A3.1d has $(\mu/e)^{n-1}$ and no $\gamma$.",
        found=r"Both would be right for the attack rate $a(\gamma L)^{-n}$, if the last power "
        "were $-n-1$. The argument uses only the exponents of Table 2, which are right.",
        claims=["eqA3.1c", "eqA3.1d"],
    ),
    Finding(
        "three-level-constant",
        "slip",
        title="One constant of the three-level chain has the wrong power of $k_6$",
        said="Eq. A3.2d has $k_6^{1/(1 - m_1)}$ inside a bracket that is raised to "
        "$1 - m_2(1 - m_1)$.",
        found="Solving Eq. A3.2 gives $k_6$ the power $-m_2(1 - m_1)$ in all. The argument does "
        "not use this constant.",
        claims=["eqA3.2d"],
    ),
    Finding(
        "heading",
        "slip",
        title="The heading of Table 2's last column has the power $v$ for $v + 1$",
        said="The heading gives the supply of nitrogen as $L_N = k_N L^v$.",
        found="Appendix C has $k_N L^{v+1}$, which gives the exponents printed in that column.",
        claims=["table2-d-heading"],
    ),
    Finding(
        "subscripts",
        "slip",
        title="The constants $k$ are numbered differently in three places",
        said="The Methods give the ratio-dependent model $k_3$. Appendix B estimates $k_4$, $k_5$ "
        "and $k_6$ for Beddington–DeAngelis. Eqs. A3.5a and b give Hassell–Varley $k_5$.",
        found="By Appendix A these are $k_5$; then $k_0$, $k_2$ and $k_3$; and $k_4$. Only the "
        "names differ.",
        claims=["ratio-parameters", "appendix-parameters", "eqA3.5a", "eqA3.5b"],
        section="ponsard-equilibria",
    ),
    Finding(
        "cross-reference",
        "slip",
        title="Appendix C refers to Eq. A3.1 for Eq. A3.2",
        said="The equilibrium of the three-level chain is said to come from solving Eq. A3.1.",
        found="That chain is Eq. A3.2, which gives the printed exponents.",
        claims=["solved-system"],
    ),
    Finding(
        "statistic",
        "our copy",
        title="The likelihood-ratio statistic reads as a difference",
        said=r"In our copy, the Methods compare $\log(\Lambda_2 - \Lambda_1)^2$ with $\chi^2$, "
        r"where $\Lambda_1$ is the likelihood of the more complex equation.",
        found=r"The test that they name uses $\log(\Lambda_1/\Lambda_2)^2$. A minus sign for "
        "a slash may be a fault of our copy, and nothing suggests that they computed a difference.",
        claims=["likelihood-ratio"],
    ),
    Finding(
        "aic-sign",
        "our copy",
        title="The formula for AIC lacks a minus sign",
        said=r"In our copy, the Methods define AIC as $\log\Lambda + 2p$, where $\Lambda$ is the "
        "likelihood, and say that it falls as the fit improves.",
        found=r"As written it rises. With $-\log\Lambda$, which is what Appendix B minimises, it "
        "falls. The sign may be lost in our copy, or left out as in the Results, which call "
        r"$-\log\Lambda$ the log-likelihood. Nothing suggests that the models were ranked "
        "backwards.",
        claims=["aic"],
    ),
    Finding(
        "slope-name",
        "our copy",
        title="The slope $r$ reads as $n$",
        said="In our copy, the Results report positive estimates of $n$, $v$ and $w$ for "
        "Eqs. 11 and 12.",
        found="Eq. 11 calls its slope $r$. The two letters are easily misread.",
        claims=["slope-name"],
    ),
    Finding(
        "images",
        "our copy",
        title="We have not seen the figures",
        said="Fig. 1 draws the predictions, Fig. 2 the abundances through 1996, and Fig. 3 their "
        "annual means with the fitted curves.",
        found="Our copy has only their captions.",
        claims=["fig1", "fig2", "fig3", "years", "seasons"],
        section="ponsard-seasons",
    ),
    Finding(
        "abundances",
        "not given",
        title="The measurements behind the fits are not tabulated",
        said="Every fit uses the means and standard errors of litterfall, detritivores and "
        "predators at four or five sites. The paper tabulates the fitted constants, gives the "
        "litterfall in its text, and shows the abundances in figures.",
        found="Without the abundances and their errors no fit can be repeated. That is no mark "
        "against the results, and the numbers that the text quotes from Table 1 agree with it.",
        claims=["litterfall", "both-rise", "fig4", "hv-beats-rd", "annual", "prey-rejected"]
        + ["eq8-*", "positive-k", "table1-*", "alpha?"],
        section="ponsard-table1",
    ),
]
