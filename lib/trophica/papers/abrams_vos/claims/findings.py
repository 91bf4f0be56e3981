"""What Abrams & Vos conclude, and the cause of each claim that is not reproduced."""

from trophica.claims.finding import Conclusion, Finding

CONCLUSIONS = [
    Conclusion(
        "Adaptation at the middle level, with density dependence above the bottom one, allows a "
        "wide variety of responses to mortality: seven of the nine signs can go either way.",
        ["table2-*", "open-in-matrix4", "three-factors"],
    ),
    Conclusion(
        "The signs can often be predicted from the strength of density dependence and three "
        "quantities that describe the consumer's adaptation.",
        ["table1-*", "linear-T", "stiff", "N-d3-conditions", "often-predictable"],
    ),
    Conclusion(
        "Mortality of the top level can lower all three, and the middle or top level can gain "
        "from mortality imposed on it or on its food.",
        ["all-fall", "P-d2", "P-d3", "N-d1", "N-d2", "fig1-rise", "fig2-effect"],
    ),
    Conclusion(
        "The responses are similar whether the middle level adapts by behaviour or evolution, by "
        "the replacement of species, or by an induced defence.",
        ["species-*", "eqA*", "trajectories", "induced-*", "fig3-similar", "small-M"],
    ),
]

FINDINGS = [
    Finding(
        "missing-factor",
        "our copy",
        title="One formula of Table 1 lacks a positive factor, perhaps only in our copy",
        said=r"In our copy, Table 1 gives $\partial P/\partial d_1$ the sign of "
        r"$-Es'\gamma'N(b' + CRb'') + EsCW$, where $W$ is the curvature of fitness.",
        found="Differentiating Eqs. 1a–d gives $EsCb'W$ for the second term. As $b'$ is positive, "
        "no entry of Table 2 changes. The factor matters only in weighing the two terms when "
        "$b' + CRb'' < 0$. Our copy misreads other marks in this table, so the paper may have it.",
        claims=["table1-P-d1"],
    ),
    Finding(
        "resource-slope",
        "slip",
        title="One sentence leaves the resource's density dependence out of what fixes the signs",
        said=r"The Results call the three quantities, with the slopes $\alpha'$ and $\gamma'$, "
        "sufficient to tell which signs of matrix 4 apply. The abstract and the Discussion say "
        "only that they often do.",
        found="Two chains that differ only in $f'$, the resource's density dependence, can differ "
        "in sign. The authors know it: $f'$ is in their Table 1, and in their conditions for the "
        "counter-intuitive responses. This does not count against the abstract's “often”, on "
        "which we give no verdict.",
        claims=["sufficient"],
    ),
    Finding(
        "held",
        "slip",
        title="For a small press, holding a species and killing it seldom disagree",
        said="The Discussion says that, even where mortality lowers a species, there are many "
        "cases in which holding it at a lower density has the opposite effects on the others.",
        found="In Eqs. 1 the two agree for any small press, unless holding the species makes the "
        "rest of the chain unstable. That does happen, but rarely in our sample. The authors may "
        "have had large presses, or other models, in mind. Their wider point, that the two "
        "experiments can differ, holds wherever a species gains from its own mortality.",
        claims=["cull-ordinary"],
    ),
    Finding(
        "how-often",
        "not given",
        title="How often the signs can be predicted depends on which chains are counted",
        said="The abstract says that the signs can often be predicted from the strength of "
        "density dependence and three further quantities.",
        found="Table 1 shows how those quantities enter each sign. But the paper gives no range "
        "of chains, and our own count changed its method after a first result, so we give no "
        "verdict on “often”.",
        claims=["often-predictable"],
    ),
    Finding(
        "crowding-term",
        "slip",
        title="Eq. 3 omits the crowding term that its text and figure assume",
        said=r"The two forms are said to share $\gamma$ and to have the structure of Eq. 2, and "
        "the caption of Fig. 3 gives a value of $G$. Eqs. 3b and 3c have no term in $G$.",
        found="Each form needs the loss $G(N_1 + N_2)N_i$. With it the curves of Fig. 3 lie near "
        "the two-species line, as the text says, so the authors most likely computed with it.",
        claims=["eq3"],
        section="abrams-vos-induced",
    ),
    Finding(
        "caption",
        "slip",
        title="The caption of Fig. 3 gives the resource's total growth for its growth per head",
        said="The caption specifies logistic growth, as $f(R) = rR(1 - R/K)$.",
        found="Eq. 3d has $Rf(R)$, so logistic growth is $f(R) = r(1 - R/K)$, and that gives the "
        "straight line which the caption describes. Its “equations (5)” means Eq. 3.",
        claims=["fig3-growth"],
    ),
    Finding(
        "cube",
        "our copy",
        title="A square in Table 1 reads as a cube",
        said=r"In our copy, the formula for $\partial R/\partial d_1$ begins with "
        r"$\alpha'\gamma' + Es^3$.",
        found="It should be $Es^2$, as in the next line of the table. The sign is the same. Our "
        "copy misreads other small marks in this table, so the paper may well be right.",
        claims=["table1-R-d1"],
    ),
    Finding(
        "other-paper",
        "not given",
        title="The model of Fig. 2 is in another paper",
        said="Fig. 2 shows a predator gaining from its own mortality in Eqs. 9 and 10 of Abrams "
        "(1995). The caption gives the parameters.",
        found="We do not have those equations. Eqs. 1 show the same effect in our own example.",
        claims=["fig2"],
    ),
    Finding(
        "many-forms",
        "not given",
        title="No model is given for a continuous range of induced defences",
        said="The Results expect that such a model, if it were possible, would approximate one "
        "with behavioural variation.",
        found="A check would need a rule for switching among more than two forms.",
        claims=["polymorphic"],
    ),
    Finding(
        "field-predictions",
        "not given",
        title="Two predictions are for field studies to test",
        said="The Discussion predicts that many anomalous responses will trace to adaptation with "
        "density dependence, and will often involve species that forage less when food is ample.",
        found="They are offered to spur research, and no model can confirm them.",
        claims=["anomalies", "sated-often"],
    ),
]
