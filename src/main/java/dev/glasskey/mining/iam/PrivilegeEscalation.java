package dev.glasskey.mining.iam;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The actions by which a principal can come by permissions that it was not given. */
final class PrivilegeEscalation {
    /** Services that deal in permissions, for which no list of exceptions would make a wildcard safe. */
    static final Set<String> IDENTITY_SERVICES =
            Set.of("iam", "sts", "organizations", "sso", "sso-directory", "identitystore");

    private static final List<Wildcard> ACTIONS = Stream.of(
                    // Changing what someone may do.
                    "iam:Attach*Policy iam:Detach*Policy iam:Put*Policy iam:DeleteUserPolicy iam:DeleteGroupPolicy",
                    "iam:DeleteRolePolicy iam:CreatePolicyVersion iam:SetDefaultPolicyVersion iam:*PermissionsBoundary",
                    "iam:AddUserToGroup iam:RemoveUserFromGroup organizations:AttachPolicy organizations:DetachPolicy",
                    "organizations:UpdatePolicy organizations:DisablePolicyType organizations:MoveAccount",
                    "organizations:LeaveOrganization sso:CreateAccountAssignment sso:*ToPermissionSet sso:*FromPermissionSet",
                    "identitystore:CreateGroupMembership sso-directory:AddMemberToGroup",
                    // Changing who may use a resource.
                    "s3:PutBucketPolicy s3:DeleteBucketPolicy s3:PutBucketAcl s3:PutAccessPointPolicy kms:PutKeyPolicy kms:CreateGrant",
                    "secretsmanager:PutResourcePolicy secretsmanager:DeleteResourcePolicy dynamodb:PutResourcePolicy",
                    "kinesis:PutResourcePolicy logs:PutResourcePolicy glue:PutResourcePolicy events:PutPermission",
                    "ecr:SetRepositoryPolicy ecr:PutRegistryPolicy sns:AddPermission sns:SetTopicAttributes sqs:AddPermission",
                    "sqs:SetQueueAttributes eks:CreateAccessEntry eks:UpdateAccessEntry eks:AssociateAccessPolicy",
                    "lakeformation:PutDataLakeSettings lakeformation:GrantPermissions lakeformation:BatchGrantPermissions",
                    "elasticfilesystem:PutFileSystemPolicy backup:PutBackupVaultAccessPolicy glacier:SetVaultAccessPolicy",
                    "ec2:ModifySnapshotAttribute ec2:ModifyImageAttribute rds:ModifyDBSnapshotAttribute",
                    "rds:ModifyDBClusterSnapshotAttribute ram:CreateResourceShare ram:AssociateResourceShare",
                    // Becoming someone else.
                    "iam:CreateAccessKey iam:CreateLoginProfile iam:UpdateLoginProfile iam:UpdateAssumeRolePolicy",
                    "iam:CreateServiceSpecificCredential iam:ResetServiceSpecificCredential iam:UploadSSHPublicKey",
                    "iam:DeactivateMFADevice iam:EnableMFADevice iam:UpdateSAMLProvider iam:UpdateOpenIDConnectProviderThumbprint",
                    "iam:AddClientIDToOpenIDConnectProvider iam:PassRole iam:AddRoleToInstanceProfile sts:AssumeRole sts:AssumeRoot",
                    "sso-directory:UpdatePassword",
                    // Running code under a role that something already has.
                    "lambda:UpdateFunctionCode lambda:UpdateFunctionConfiguration lambda:AddPermission glue:UpdateDevEndpoint",
                    "glue:UpdateJob cloudformation:UpdateStack cloudformation:UpdateStackSet cloudformation:ExecuteChangeSet",
                    "ssm:SendCommand ssm:StartSession ssm:CreateAssociation ssm:UpdateAssociation ec2:ModifyInstanceAttribute",
                    "ec2-instance-connect:SendSSHPublicKey ec2-instance-connect:SendSerialConsoleSSHPublicKey ecs:ExecuteCommand",
                    "codebuild:StartBuild codebuild:StartBuildBatch codebuild:UpdateProject datapipeline:PutPipelineDefinition",
                    "sagemaker:CreatePresignedNotebookInstanceUrl sagemaker:CreatePresignedDomainUrl",
                    "sagemaker:UpdateNotebookInstanceLifecycleConfig glue:StartJobRun ec2:CreateLaunchTemplateVersion",
                    "ec2:ModifyLaunchTemplate states:UpdateStateMachine apprunner:UpdateService codepipeline:UpdatePipeline",
                    "ssm:StartAutomationExecution airflow:CreateCliToken elasticmapreduce:AddJobFlowSteps")
            .flatMap(line -> Stream.of(line.split(" ", -1)))
            .map(Wildcard::of)
            .toList();

    private PrivilegeEscalation() {}

    static boolean allows(String action) {
        return ACTIONS.stream().anyMatch(each -> each.matches(action));
    }

    static Stream<String> in(String service) {
        return ACTIONS.stream()
                .map(Wildcard::text)
                .filter(action -> Wildcard.service(action).equals(service));
    }
}
