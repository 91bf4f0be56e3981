"""What Herendeen (2004) concludes, and the cause of each claim that is not reproduced."""

from trophica.claims.finding import Conclusion, Finding

CONCLUSIONS = [
    Conclusion(
        "Prey dependence and interference, combined in different ways, make the effects of a press "
        "large or small, even in a plain food chain.",
        ["eq5-*", "eq7", "eq9-*", "fig3?", "fig4?", "fig5?", "fig6?", "ratio-*"],
    ),
    Conclusion(
        "Generally, large top-down effects need weak interference.",
        ["tendency-down-r", "strongest-r", "table3-r?-ftd", "ftd1-r2", "low-interference", "fig5b"],
    ),
    Conclusion(
        "Generally, large bottom-up effects need both weak interference and strong prey "
        "dependence. We check this as a tendency, not as a strict requirement.",
        ["tendency-up-*", "strongest-*", "table3-r2-fbu", "table3-q2-fbu", "fbu3-q3", "fig4a"],
    ),
    Conclusion(
        "The linear theory is useful for interpreting even large changes in the nonlinear model.",
        ["case?-*-gap-percent", "case4-fbu-poorer", "table4-?-*"],
    ),
    Conclusion(
        "He believes that no stable chain shows large effects in both directions.",
        ["conjecture*"],
    ),
]

FINDINGS = [
    Finding(
        "both-ways",
        "conclusion",
        title="A few stable chains do carry large effects in both directions",
        said="At the end of Section 5, Herendeen asks whether the three-level chain can be "
        "designed to show large bottom-up and large top-down effects together. He believes not, "
        "because the values of c, q and r that predict this also make the initial steady state "
        "unstable, so that a perturbation makes a level expand without limit or die out. It is "
        "offered as a belief, and is not in his abstract or his list of conclusions.",
        found="We call the effects large if all four linear factors are at least 1 in size. Most "
        "such combinations are unstable, though seldom those whose effects have the usual signs. "
        "The stable chains are very rare. Most survive a tenth more light, and most lose a level "
        "under his usual press, a doubling. But so do many that are large only downward, so that "
        "is little evidence for his belief. How many there are depends on where “large” begins.",
        claims=["conjecture"],
    ),
    Finding(
        "resource-sign",
        "our copy",
        title="In our copy, the resource term of Eq. 4 lacks its minus sign",
        said=r"Our copy of Eq. 4 has $L_1 \Delta R/R$, with no sign, on its right-hand side, where "
        "$R$ is the resource.",
        found="The term changes sign when it crosses from the left. Table 4 was calculated with "
        "the right sign, and the matrix just below is garbled in our copy, so the sign may have "
        "been lost in transcription.",
        claims=["eq4-resource"],
    ),
    Finding(
        "ftd-subscript",
        "slip",
        title="Section 4 names ftd₁ where it means ftd₂",
        said="As an example of indirect dependence, ftd₁ is said to depend on c₂, r₂, c₃ and q₃.",
        found="By his Eq. 9 it holds nothing of level 3. The example is true of ftd₂.",
        claims=["ftd1-dependence"],
    ),
    Finding(
        "equal-influence",
        "slip",
        title="The two terms of M weigh equally at an efficiency of 100%, not 50%",
        said="A level's interference and its consumer's prey dependence would influence M equally "
        "only at an ecological efficiency of 50%, so at a typical 10% interference dominates.",
        found="Their weights in Eq. 5 are the inputs of the two levels. Interference therefore "
        "dominates even more than he says.",
        claims=["equal-influence"],
    ),
    Finding(
        "figure-number",
        "slip",
        title="Case 3 cites Fig. 4b for Fig. 5b",
        said="The paragraph on Case 3 points to Fig. 4b for its top-down result.",
        found="By the captions, that result is in Fig. 5b.",
        claims=["case3-figure"],
    ),
    Finding(
        "ratio-order",
        "slip",
        title="Case 4's top-down ratio is written in reverse order",
        said="The text gives δ₁:δ₂:δ₃ as about 10:1:1 when the carnivores are cropped.",
        found="In size it is about 1:1:10, as in his Table 4. The small and large factors still "
        "alternate, as he says.",
        claims=["fig6b"],
    ),
    Finding(
        "case3-digit",
        "our copy",
        title="Table 4, Case 3: our copy's −0.1662 should be −0.1622",
        said="The carnivores' simulated change under heavier cropping reads −0.1662.",
        found="The factor printed beside it implies −0.1622. Our copy "
        "of this table is visibly damaged, so the digit may not be the author's.",
        claims=["case3-row"],
    ),
    Finding(
        "run-length",
        "slip",
        title="Table 4, Case 3: the top-down run seems to have been read before it settled",
        said="Table 4 gives the simulated changes under heavier cropping, but not when they were "
        "read.",
        found="This run oscillates for decades, and the printed values are near its steady state "
        "but not at it. Stopping 25 years after the press gives four of the five, and the fifth "
        "once its digit is mended. We chose that time to fit, so we count none as reproduced.",
        claims=["table4-3-down-simulated-*"],
    ),
    Finding(
        "case3-zero",
        "slip",
        title="Table 4, Case 3: 15.70 is right to three digits",
        said="The producers' simulated change under doubled light is printed as 15.70.",
        found="The last zero may be padding. The run settles early, so its length is not the "
        "cause.",
        claims=["table4-3-up-simulated-delta1"],
    ),
    Finding(
        "case4-thousand",
        "slip",
        title="Table 4, Case 4: under more light, one digit of the producers' stock seems "
        "miscopied",
        said="The simulated δ₁ is printed as 1.084, and fbu₂ as 0.183.",
        found="With the printed δ₂ and δ₃, that δ₁ does not balance the herbivores' budget. A "
        "stock of 22,508 cal in place of 23,508 gives both printed values.",
        claims=["table4-4-up-simulated-*"],
    ),
    Finding(
        "case4-decimals",
        "slip",
        title="Table 4, Case 4: under more cropping, the producers' stock is off by under 1 cal",
        said="The simulated δ₁ is printed as −0.01824, and ftd₁ as −0.894.",
        found="A stock of 10,603 cal in place of 10,603.9 gives both printed values.",
        claims=["table4-4-down-simulated-*"],
    ),
    Finding(
        "case4-zero",
        "slip",
        title="Table 4, Case 4: a calculated δ₂ that stands for zero has the wrong sign",
        said="Under more light, the calculated δ₂ is +1.11E-6, with factors of +1.00E-6 and "
        "+1.00E7.",
        found="All three are negative, and the first factor has the size of δ₂. They differ from "
        "zero and infinity only because c is finite.",
        claims=["table4-4-up-calculated-*"],
    ),
    Finding(
        "images",
        "our copy",
        title="Our copy lacks Fig. 2 and the type faces of Table 4",
        said="Fig. 2 gives the stocks and flows. Bold and italic entries in Table 4 mark where "
        "calculation and simulation part.",
        found="The text gives enough to rebuild the chain, and Table 4 bears out our rebuilding.",
        claims=["fig2", "table4-type"],
        section="herendeen-table4",
    ),
]
