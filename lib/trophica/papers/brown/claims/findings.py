"""What Brown et al. (2004) conclude, and the cause of each claim that is not reproduced."""

from trophica.claims.finding import Conclusion, Finding

CONCLUSIONS = [
    Conclusion(
        "At the values of Fig. 6, positive feedback delays or prevents the cycles that enrichment "
        "brings, though weak feedback by encounter brings them forward.",
        ["fig1", "fig6-*", "saturation-weakens", "no-cycles", "encounter-stabilizes"],
    ),
    Conclusion(
        "Feedback can give the predator an Allee effect, with two stable equilibria.",
        ["fig2", "eq7", "eq10", "eq12", "bistability-predator"],
    ),
    Conclusion(
        "With either kind of feedback, that happens exactly when it is strong enough and the "
        "resource decays fast enough.",
        ["bistability-predator", "bistability-encounter", "pair-*", "stable-above"],
    ),
    Conclusion(
        "With strong feedback, adding predators can raise the consumers: for a while, or for good "
        "if something else limits the predators.",
        ["transient", "fig3", "rise-first", "rise-*-words"],
    ),
    Conclusion(
        "With strong feedback, enrichment can shrink the pool of resource.",
        ["priming-*", "fig5*"],
    ),
]

FINDINGS = [
    Finding(
        "unstable-pair",
        "conclusion",
        title="The conditions for bistability are necessary, but not always sufficient",
        said=r"The authors give $(\gamma_1 - \alpha)\nu > \mu/\beta_2$ and "
        r"$(\gamma_2\mu - \alpha\beta_2)\nu > \mu$ as the conditions for bistability under the two "
        "kinds of feedback. It occurs if and only if the feedback is strong enough and the "
        "resource decays fast enough.",
        found="Each condition is exactly right for a second equilibrium with predators. But the "
        "feedback can itself destabilize the upper one, sometimes over the whole range in which "
        "the two coexist. With the linear responses of Section 3.2, and predator-dependent "
        r"feedback, that needs $\alpha\beta_2 > 4$, and Table 1 has only 1.32. Under encounter "
        "feedback it can happen at their values too. They find the same kind of instability with "
        "the predators fixed (Section 3.3 and Fig. 4b).",
        claims=["pair-*", "stable-above"],
    ),
    Finding(
        "efficiency",
        "slip",
        title="Section 2 leaves β₁ out of the consumer's growth without predators",
        said=r"To explain the rescaling, the consumer alone is said to break even at "
        r"$R = 1/(1 - \theta_1)$.",
        found=r"By Eq. 5 it is $1/(\beta_1 - \theta_1)$. Section 3.1 and all that follows have β₁.",
        claims=["consumer-alone", "resource-level"],
    ),
    Finding(
        "gamma2",
        "slip",
        title="Table 1 defines γ₂ with one a₁ too many",
        said=r"Table 1 has $\gamma_2 = (m_1/a_1)^2 g_2$, and Section 3.2 writes the feedback as "
        r"$\gamma_2 \alpha P C$.",
        found=r"The two agree if $\gamma_2 = (m_1^2/a_1) g_2$. The printed form would suit a "
        r"feedback of $\gamma_2 a_2 P C$. No result uses $g_2$.",
        claims=["table1-gamma2"],
    ),
    Finding(
        "bracket",
        "our copy",
        title="A bracket is misplaced in Eq. 14, perhaps only in our copy",
        said=r"The second term of C* has the numerator $\nu(1 + \gamma_1\kappa)P_f$.",
        found=r"It should be $\nu(1 + \gamma_1\kappa P_f)$, as in Eq. 13. The conditions that the "
        "authors draw from it follow from the right form, and our copy garbles the next paragraph.",
        claims=["eq14"],
    ),
    Finding(
        "island",
        "slip",
        title="A consumer that can barely live alone may have equilibria that Section 3.3 omits",
        said=r"With fixed predators and $\gamma_2 < 1/(\beta_1\rho - \nu)$, there is a single "
        "positive equilibrium. Predators raise the consumers only if an inequality holds, which "
        "needs a stronger feedback than that.",
        found=r"All of this is so if $\beta_1\rho > 3\nu/2$, as in the authors' Fig. 4. At poorer "
        "supplies predators can raise the consumers though the inequality fails, and below "
        r"$9\nu/8$ a weaker feedback can give a separate loop of equilibria.",
        claims=["single-fixed", "rise-needs-bound", "rise-encounter-words"],
    ),
    Finding(
        "upper-edge",
        "slip",
        title="With saturation, priming has an upper limit of feedback as well as a threshold",
        said="Section 3.4 sums up its inequality by saying that there is priming when the feedback "
        "is above a threshold, which depends on κ, ρ and ν.",
        found="The inequality is right. With κ > 0 it also fails again at a far stronger feedback, "
        "which the first few predators saturate. The sentence points to Fig. 5, which we have not "
        "seen, and whose range of feedback may well end below that limit.",
        claims=["fig5"],
    ),
    Finding(
        "slope",
        "slip",
        title="It is the sign of the resource's response that does not depend on the supply",
        said=r"Under encounter-dependent feedback, $dR^*/d\rho$ is said not to be a function of ρ, "
        "so that the pool only rises or only falls.",
        found="Its size does depend on ρ. Its sign does not, so the inference stands.",
        claims=["priming-slope"],
    ),
    Finding(
        "kappa",
        "slip",
        title="The κ of Cruznema is printed as 0.067, where the model gives 0.071",
        said="If the feedback was saturated, uptake raised 15 times gives κ = 0.067.",
        found="By Section 2, saturated feedback multiplies uptake by $1 + 1/k$, and κ is $k$. So "
        "κ is 1/14, and the printed value is 1/15. The values for Acrobeloides, 0.1 and 0.2, also "
        "equal 1/factor, but they agree with our 0.111 and 0.25 to within their one printed digit.",
        claims=["kappa-cruznema"],
    ),
    Finding(
        "garbled",
        "our copy",
        title="Our copy garbles the two inequalities for predators to raise the consumers",
        said="Section 3.3 gives an inequality for C* > C₀ under each kind of feedback.",
        found="We derived both. They are what remains of our copy when its doubled fragments are "
        "removed.",
        claims=["rise-predator", "rise-encounter"],
        section="brown-fixed",
    ),
    Finding(
        "measurements",
        "not given",
        title="The measurements on nematodes belong to another paper",
        said="Two nematodes raised the bacteria's uptake 15 times, and 5 to 10 times.",
        found="The source is a paper that had then only been submitted. We have not read it.",
        claims=["uptake-factors"],
    ),
]
